#include "expression/names.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <initializer_list>

#include "base/text.hpp"
#include "base/units.hpp"
#include "expression/program.hpp"

namespace saltus::expression {
namespace {

bool is_any_of(std::string_view word, std::initializer_list<std::string_view> words) {
  return std::ranges::find(words, word) != words.end();
}

/// What the word already means in expressions, or "".
std::string_view reserved_as(std::string_view word, std::string_view what) {
  const bool is_read = is_any_of(
      what, {"parameter", "attribute", "variable", "stock", "state", "row", "key", "metric"});
  const std::optional<TimeUnit> unit = parse_time_unit(word);
  if (unit && (is_read || unit_symbol(*unit) == word)) return "a unit of time";
  if (is_any_of(word, {"and", "or", "not", "if", "now", "true", "false", "per", "unlimited"})) {
    return "a keyword";
  }
  return is_read && find_function(word) != nullptr ? "a function" : "";
}

std::string as_identifier(std::string_view text) {
  std::string name;
  for (std::size_t position = 0; position < text.size();) {
    const char32_t character = next_character(text, position);
    const bool is_allowed = is_letter(character) || (character >= '0' && character <= '9');
    append_character(name, is_allowed ? character : U'_');
  }
  return name.empty() || is_digit(name.front()) ? "n" + name : name;
}

}  // namespace

std::string with_article(std::string_view noun) {
  return fmt::format("{} {}", noun.find_first_of("aeiou") == 0 ? "an" : "a", noun);
}

bool check_name(const Node& name, std::string_view what, Diagnostics& diagnostics) {
  const std::string& text = name.text();
  if (text.empty() || identifier_length(text) != text.size()) {
    diagnostics.error(
        name.location(),
        fmt::format("{} cannot be the name of {}", name.describe(), with_article(what)),
        "a name is letters, digits and '_', and starts with a letter" +
            (text.empty() ? "" : ": try " + quote(as_identifier(text))));
    return false;
  }
  const std::string_view meaning = reserved_as(text, what);
  if (meaning.empty()) return true;
  diagnostics.error(name.location(),
                    fmt::format("{} is {}, so it cannot be the name of {}", quote(text), meaning,
                                with_article(what)),
                    "choose another name");
  return false;
}

bool Names::declare(const Node& name, std::string_view what, Diagnostics& diagnostics) {
  const bool is_good = check_name(name, what, diagnostics);
  const auto [first, is_new] =
      declarations_.emplace(name.text(), Declaration{std::string(what), name.location()});
  if (!is_new && is_good) {
    const int line = first->second.location.line;
    diagnostics.error(name.location(),
                      fmt::format("{} is already the name of {}{}", name.describe(),
                                  with_article(first->second.what),
                                  line > 0 ? fmt::format(", on line {}", line) : ""),
                      "one name means one thing: rename one of them");
  }
  return is_good && is_new;
}

std::string_view Names::meaning(std::string_view name) const {
  const auto found = declarations_.find(name);
  return found == declarations_.end() ? std::string_view() : found->second.what;
}

bool Names::expect(const Node& name, std::string_view what, Diagnostics& diagnostics) const {
  const std::string_view found = meaning(name.text());
  if (name.is_scalar() && found == what) return true;
  std::string cause = fmt::format("there is no {} named {}", what, name.describe());
  if (!name.is_scalar()) {
    cause =
        fmt::format("expected the name of {}, but found {}", with_article(what), name.describe());
  } else if (!found.empty()) {
    cause =
        fmt::format("{} is {}, not {}", name.describe(), with_article(found), with_article(what));
  }
  diagnostics.error(name.location(), cause, suggest(name.text(), all(what)));
  return false;
}

std::vector<std::string> Names::all(std::string_view what) const {
  std::vector<std::string> names;
  for (const auto& [name, declaration] : declarations_) {
    if (declaration.what == what) names.push_back(name);
  }
  return names;
}

}  // namespace saltus::expression
