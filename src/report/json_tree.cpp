#include "report/json_tree.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <iterator>
#include <limits>
#include <nlohmann/json.hpp>
#include <set>

#include "base/text.hpp"

namespace saltus::report {
namespace {

using TokenKind = JsonTree::Kind;

constexpr std::size_t max_tokens = 60'000'000;
constexpr std::string_view write_again = "if the file was edited, write it again with --json";

Location locate(const std::shared_ptr<const SourceText>& source, std::size_t offset) {
  const std::string_view before = std::string_view(source->text).substr(0, offset);
  const std::string_view line = before.substr(before.rfind('\n') + 1);
  return {source, static_cast<int>(std::ranges::count(before, '\n')) + 1,
          static_cast<int>(character_count(line)) + 1};
}

/// Lets the builder see how far the parser has read, which the parser does not tell.
struct WatchedCursor {
  // NOLINTBEGIN(readability-identifier-naming)
  using iterator_category = std::input_iterator_tag;
  using value_type = char;
  using difference_type = std::ptrdiff_t;
  using pointer = const char*;
  using reference = const char&;
  // NOLINTEND(readability-identifier-naming)

  const char* at;
  std::size_t* read;

  reference operator*() const { return *at; }
  WatchedCursor& operator++() {
    ++at;
    ++*read;
    return *this;
  }
  WatchedCursor& operator--() {
    --at;
    return *this;
  }
  bool operator==(const WatchedCursor&) const = default;
};

/// Takes the events of nlohmann's parser.
struct TreeBuilder {
  const std::shared_ptr<const SourceText>& source;
  std::deque<JsonTree::Token>& tokens;
  std::deque<std::string>& texts;
  std::size_t read = 0;
  std::size_t last_end = 0;
  std::vector<std::uint32_t> open;

  bool add(TokenKind kind, std::uint64_t bits = 0) {
    const std::size_t start = source->text.find_first_not_of(" \t\r\n,:", last_end);
    if (tokens.size() == max_tokens) {
      throw InputError({source}, "it holds too many values to be read back",
                       "give --report to the command that made it");
    }
    tokens.push_back({bits, static_cast<std::uint32_t>(start),
                      static_cast<std::uint32_t>(tokens.size() + 1), kind});
    last_end = read;
    return true;
  }
  bool begin(TokenKind kind) {
    open.push_back(static_cast<std::uint32_t>(tokens.size()));
    return add(kind);
  }
  bool finish() {
    tokens[open.back()].end = static_cast<std::uint32_t>(tokens.size());
    open.pop_back();
    last_end = read;
    return true;
  }

  bool null() { return add(TokenKind::null); }
  bool boolean(bool value) { return add(TokenKind::boolean, value ? 1 : 0); }
  bool number_unsigned(std::uint64_t value) { return add(TokenKind::whole, value); }
  bool number_integer(std::int64_t value) { return number_float(static_cast<double>(value), {}); }
  bool number_float(double value, const std::string& /*text*/) {
    return add(TokenKind::number, std::bit_cast<std::uint64_t>(value));
  }
  bool string(std::string& value) {
    texts.push_back(value);
    return add(TokenKind::text, texts.size() - 1);
  }
  bool key(std::string& value) { return string(value); }
  bool binary(nlohmann::json::binary_t& /*value*/) { return null(); }
  bool start_object(std::size_t /*size*/) { return begin(TokenKind::object); }
  bool start_array(std::size_t /*size*/) { return begin(TokenKind::list); }
  bool end_object() { return finish(); }
  bool end_array() { return finish(); }

  [[noreturn]] bool parse_error(std::size_t position, const std::string& /*token*/,
                                const nlohmann::json::exception& error) const {
    constexpr int number_overflow = 406;
    const std::size_t size = source->text.size();
    const Location where = locate(source, std::clamp<std::size_t>(position, 1, size + 1) - 1);
    if (tokens.empty()) {
      throw InputError(where, size == 0 ? "the file is empty" : "this is not a JSON file",
                       "a report is made from what --json writes, as in "
                       "'saltus run MODEL --json results.json'");
    }
    if (position > size) {
      throw InputError(where, "the file ends too soon, as if it had been cut short",
                       "copy it again, or write it again with --json");
    }
    throw InputError(
        where, error.id == number_overflow ? "this number is too large" : "this is not valid JSON",
        std::string(write_again));
  }
};

}  // namespace

JsonTree::JsonTree(std::shared_ptr<const SourceText> source) : source_(std::move(source)) {
  TreeBuilder builder{source_, tokens_, texts_};
  const char* start = source_->text.data();
  nlohmann::json::sax_parse(WatchedCursor{start, &builder.read},
                            WatchedCursor{start + source_->text.size(), &builder.read}, &builder);
}

JsonValue JsonTree::root() const { return {*this, 0, ""}; }

JsonValue JsonValue::operator[](std::string_view key) const {
  JsonValue found(*tree_, index_, key, true);
  if (is_null()) return found;
  if (!is_object()) refuse("an object, in {...}");
  for (std::size_t at = index_ + 1; at < token().end; at = tree_->tokens_[at + 1].end) {
    if (tree_->texts_[tree_->tokens_[at].bits] != key) continue;
    if (!found.missing_) JsonValue(*tree_, at, key).refuse("given only once");
    found = {*tree_, at + 1, key};
  }
  return found;
}

std::vector<JsonValue> JsonValue::items() const {
  if (is_null()) return {};
  if (kind() != TokenKind::list) refuse("a list, in [...]");
  std::vector<JsonValue> all;
  for (std::size_t at = index_ + 1; at < token().end; at = tree_->tokens_[at].end)
    all.push_back({*tree_, at, key_});
  return all;
}

std::vector<JsonValue> JsonValue::members() const {
  if (is_null()) return {};
  if (!is_object()) refuse("an object, in {...}");
  std::vector<JsonValue> all;
  std::set<std::string_view> seen;
  for (std::size_t at = index_ + 1; at < token().end; at = tree_->tokens_[at + 1].end) {
    const std::string& name = tree_->texts_[tree_->tokens_[at].bits];
    if (!seen.insert(name).second) JsonValue(*tree_, at, name).refuse("given only once");
    all.push_back({*tree_, at + 1, name});
  }
  return all;
}

std::string JsonValue::text() const {
  if (!is_text()) refuse("text, in quotes");
  return tree_->texts_[token().bits];
}

double JsonValue::number() const {
  if (kind() == TokenKind::whole) return static_cast<double>(token().bits);
  if (kind() != TokenKind::number) refuse("a number");
  return std::bit_cast<double>(token().bits);
}

std::uint64_t JsonValue::whole() const {
  if (kind() == TokenKind::whole) return token().bits;
  const double value = kind() == TokenKind::number ? number() : -1;
  if (value < 0 || value > 0x1p53 || value != std::floor(value)) refuse("a whole number from 0");
  return static_cast<std::uint64_t>(value);
}

bool JsonValue::flag() const {
  if (!is_null() && kind() != TokenKind::boolean) refuse("true or false");
  return !is_null() && token().bits != 0;
}

std::string JsonValue::text_or(std::string_view fallback) const {
  return is_null() ? std::string(fallback) : text();
}

std::optional<double> JsonValue::optional_number() const {
  return is_null() ? std::nullopt : std::optional(number());
}

std::optional<std::uint64_t> JsonValue::optional_whole() const {
  return is_null() ? std::nullopt : std::optional(whole());
}

std::size_t JsonValue::place_among(std::span<const std::string_view> words) const {
  const auto found = std::ranges::find(words, text());
  if (found == words.end()) refuse(list_words({words.begin(), words.end()}));
  return found - words.begin();
}

std::vector<std::string> JsonValue::texts() const {
  return each([](const JsonValue& item) { return item.text(); });
}

std::vector<double> JsonValue::numbers() const {
  return each([](const JsonValue& item) {
    return item.number_or(std::numeric_limits<double>::quiet_NaN());
  });
}

std::vector<std::optional<double>> JsonValue::optional_numbers() const {
  return each([](const JsonValue& item) { return item.optional_number(); });
}

std::pair<double, double> JsonValue::number_pair() const {
  const std::vector<double> both = numbers();
  if (both.size() != 2) refuse("made of two numbers");
  return {both[0], both[1]};
}

Interval JsonValue::interval() const {
  const JsonValue& self = *this;
  const JsonValue half_width = self["half_width"];
  if (half_width.number_or(0) < 0) half_width.refuse("0 or more");
  return {self["mean"].optional_number(), half_width.optional_number(),
          self["count"].optional_whole().value_or(0)};
}

Estimate JsonValue::estimate() const {
  return {(*this)["value"].optional_number(), (*this)["low"].optional_number(),
          (*this)["high"].optional_number()};
}

std::vector<Warning> JsonValue::warnings() const {
  return each([](const JsonValue& item) {
    return Warning{item["code"].text_or(""), item["subject"].text_or(""), item["message"].text()};
  });
}

void JsonValue::refuse(std::string_view wanted) const {
  fail(missing_ ? fmt::format("{} is missing here", quote(key_))
                : fmt::format("{} must be {}", quote(key_), wanted),
       std::string(write_again));
}

void JsonValue::fail(std::string cause, std::string fix) const {
  throw InputError(locate(tree_->source_, token().offset), std::move(cause), std::move(fix));
}

}  // namespace saltus::report
