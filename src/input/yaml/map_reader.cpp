#include "input/yaml/map_reader.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/text.hpp"

namespace saltus::input {
namespace {

void report_wrong_kind(const Node& node, std::string_view expected, Diagnostics& diagnostics,
                       std::string fix = {}) {
  const std::size_t colon = node.text().find(':');
  if (colon != std::string::npos && colon > 0 && is_ascii_letter(node.text()[colon - 1])) {
    fix = "a key's colon needs a space after it";
  }
  diagnostics.error(node.location(),
                    fmt::format("expected {}, but found {}", expected, node.describe()),
                    std::move(fix));
}

bool is_among(const std::vector<std::string>& words, std::string_view word) {
  return std::ranges::find(words, word) != words.end();
}

/// The fix for a key with no value that is really a slip in YAML's punctuation; else "".
std::string punctuation_fix(const Entry& entry) {
  const std::string& key = entry.key.text();
  if (!entry.value.is_null() || key.empty()) return {};
  if (key.find_first_of(":=") != std::string::npos)
    return "write 'key: value', with a space after the colon";
  if (key.ends_with(')')) return "YAML has split a value at its comma: check its parentheses";
  if (is_digit(key.front())) {
    return "YAML has split a number at its comma: write 1.5 for a fraction and 1500 for thousands";
  }
  return {};
}

}  // namespace

std::optional<std::string> read_text(const Node& node, std::string_view what,
                                     Diagnostics& diagnostics) {
  if (node.is_scalar()) return node.text();
  report_wrong_kind(node, what, diagnostics);
  return std::nullopt;
}

std::optional<bool> read_boolean(const Node& node, Diagnostics& diagnostics) {
  const std::string word = fold(node.text());
  if (word == "true" || word == "yes" || word == "on") return true;
  if (word == "false" || word == "no" || word == "off") return false;
  report_wrong_kind(node, "true or false", diagnostics);
  return std::nullopt;
}

std::optional<std::size_t> read_choice(const Node& node, const std::vector<std::string>& words,
                                       Diagnostics& diagnostics) {
  for (std::size_t i = 0; i < words.size(); ++i) {
    if (node.is_scalar() && fold(words[i]) == fold(node.text())) return i;
  }
  report_wrong_kind(node, list_words(words), diagnostics, did_you_mean(node.text(), words));
  return std::nullopt;
}

std::span<const Node> read_list(const Node& node, std::string_view what, Diagnostics& diagnostics) {
  if (!node.is_list() && !node.is_null()) {
    report_wrong_kind(node, fmt::format("a list of {}", what), diagnostics,
                      "start each item with '- ', or write [a, b]");
  }
  return node.items();
}

std::span<const Entry> read_entries(const Node& node, std::string_view what,
                                    Diagnostics& diagnostics) {
  if (!node.is_map() && !node.is_null()) {
    report_wrong_kind(node, fmt::format("a map of {}", what), diagnostics,
                      "write each as 'name: ...', with no dash before it");
  }
  return node.entries();
}

MapReader::MapReader(Node node, std::string what, Diagnostics& diagnostics)
    : node_(std::move(node)), what_(std::move(what)), diagnostics_(&diagnostics) {
  if (!node_.is_map() && !node_.is_null()) {
    report_wrong_kind(node_, "keys and values for " + what_, diagnostics,
                      "write 'key: value' on indented lines, or {key: value}");
  }
}

void MapReader::describe_as(std::string what) {
  what_ = std::move(what);
  ruled_out_ = not_chosen_;
}

void MapReader::hint_for(std::string key, std::string fix) {
  hints_.insert_or_assign(std::move(key), std::move(fix));
}

const Node* MapReader::optional(std::string_view key) {
  if (!is_among(known_, key)) known_.emplace_back(key);
  return node_.find(key);
}

const Node* MapReader::required(std::string_view key) {
  const Node* value = optional(key);
  if (value == nullptr) missing_.push_back({std::string(key)});
  return value;
}

const Entry* MapReader::one_of(const std::vector<std::string>& keys) {
  allow(keys);
  const Entry* chosen = nullptr;
  for (const Entry& entry : node_.entries()) {
    if (!is_among(keys, entry.key.text())) continue;
    if (chosen == nullptr) {
      chosen = &entry;
      continue;
    }
    diagnostics_->error(entry.key.location(),
                        fmt::format("{} cannot have both {} and {}", what_, chosen->key.describe(),
                                    entry.key.describe()),
                        "give just one of " + list_words(keys));
  }
  if (chosen == nullptr) missing_.push_back(keys);
  for (const std::string& key : keys) {
    if (chosen != nullptr && key != chosen->key.text()) not_chosen_.push_back(key);
  }
  return chosen;
}

void MapReader::allow(const std::vector<std::string>& keys) {
  for (const std::string& key : keys) optional(key);
}

std::optional<std::string> MapReader::text(std::string_view key) {
  const Node* value = optional(key);
  return value ? read_text(*value, "text for " + quote(key), *diagnostics_) : std::nullopt;
}

std::optional<bool> MapReader::boolean(std::string_view key) {
  const Node* value = optional(key);
  return value ? read_boolean(*value, *diagnostics_) : std::nullopt;
}

const Location& MapReader::location(std::string_view key) const {
  for (const Entry& entry : node_.entries()) {
    if (entry.key.text() == key) return entry.key.location();
  }
  return node_.location();
}

void MapReader::report_unknown(const Entry& entry) {
  const std::string& key = entry.key.text();
  std::vector<std::string> allowed = known_;
  std::erase_if(allowed, [&](const std::string& word) { return is_among(ruled_out_, word); });
  std::vector<std::string> absent = allowed;
  std::erase_if(absent, [&](const std::string& word) { return has(word); });
  const auto hint = hints_.find(key);
  std::string fix = hint != hints_.end() ? hint->second : punctuation_fix(entry);
  const std::string meant = hint != hints_.end() ? "" : nearest(key, absent);
  std::erase_if(missing_, [&](const auto& keys) { return is_among(keys, meant); });
  if (fix.empty()) fix = suggest(key, meant.empty() ? allowed : absent);
  diagnostics_->error(entry.key.location(), fmt::format("unknown key {} in {}", quote(key), what_),
                      fix);
}

void MapReader::finish() {
  if (!node_.is_map() && !node_.is_null()) return;
  for (const Entry& entry : node_.entries()) {
    if (!is_among(known_, entry.key.text())) report_unknown(entry);
  }
  for (const std::vector<std::string>& keys : missing_) {
    diagnostics_->error(node_.location(),
                        keys.size() == 1
                            ? fmt::format("{} needs the key {}", what_, quote(keys[0]))
                            : fmt::format("{} needs one of the keys {}", what_, list_words(keys)));
  }
}

}  // namespace saltus::input
