#include "input/tables/condition_names.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <string>
#include <string_view>
#include <vector>

#include "base/text.hpp"
#include "input/tables/cells.hpp"

namespace saltus::input {
namespace {

/// Unlike `fold`, it keeps every byte in its place.
std::string ascii_lower_case(std::string text) {
  for (char& letter : text)
    letter = is_ascii_letter(letter) ? static_cast<char>(letter | ' ') : letter;
  return text;
}

bool is_in_word(char byte) {
  return is_ascii_letter(byte) || is_digit(byte) || byte == '_' ||
         static_cast<unsigned char>(byte) >= 0x80;
}

std::string name_in_conditions(const Table& table, std::size_t column) {
  std::string name;
  for (const char byte : table.column_name(column)) {
    if (is_in_word(byte)) name += byte;
    if (!is_in_word(byte) && !name.empty() && !name.ends_with('_')) name += '_';
  }
  if (name.ends_with('_')) name.pop_back();
  const bool is_clear = !name.empty() && identifier_length(name) == name.size() &&
                        table.find_columns(name) == std::vector{column};
  return is_clear ? name : fmt::format("column_{}", column + 1);
}

/// Where `name` stands in `text` as a whole.
std::optional<std::size_t> find_mention(std::string_view text, std::string_view name, bool bare,
                                        bool quoted) {
  char open = 0;
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (text.substr(at).starts_with(name)) {
      const char before = at > 0 ? text[at - 1] : ' ';
      const char after = at + name.size() < text.size() ? text[at + name.size()] : ' ';
      if (open != 0 ? quoted && before == open && after == open
                    : bare && !is_in_word(before) && !is_in_word(after))
        return at;
    }
    if (text[at] == open) {
      open = 0;
    } else if (open == 0 && (text[at] == '"' || text[at] == '\'')) {
      open = text[at];
    }
  }
  return std::nullopt;
}

}  // namespace

std::optional<Diagnostic> find_misspelt_column(const Node& condition, const Table& table, bool bare,
                                               bool quoted) {
  const std::string text = ascii_lower_case(condition.text().substr(0, 1000));
  std::optional<Diagnostic> error;
  std::size_t longest = 0;
  for (std::size_t column = 0; column < table.column_count() && table.has_header(); ++column) {
    const std::string name = table.column_name(column);
    const bool is_spellable =
        identifier_length(name) > 0 &&
        std::ranges::all_of(name, [](char byte) { return is_in_word(byte) || byte == '.'; });
    if (is_spellable || name.size() <= longest || is_value(classify(name)) || is_missing(name))
      continue;
    const auto at = find_mention(text, ascii_lower_case(name), bare, quoted);
    if (!at) continue;
    longest = name.size();
    error = {Severity::error, condition.location_at(*at),
             fmt::format("in a condition, the column {} cannot be named as it is", quote(name)),
             fmt::format("write {}, with no quotes", name_in_conditions(table, column))};
  }
  return error;
}

}  // namespace saltus::input
