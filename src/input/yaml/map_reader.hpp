#pragma once

#include <cstddef>
#include <initializer_list>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/diagnostics.hpp"
#include "base/node.hpp"

namespace saltus::input {

/// A scalar's text. Anything else is an error that says `what` was expected, such as "a name".
std::optional<std::string> read_text(const Node& node, std::string_view what,
                                     Diagnostics& diagnostics);

/// true, false, yes, no, on or off, in any letter case.
std::optional<bool> read_boolean(const Node& node, Diagnostics& diagnostics);

/// The position in `words` of the word given.
std::optional<std::size_t> read_choice(const Node& node, const std::vector<std::string>& words,
                                       Diagnostics& diagnostics);

/// A list's items. Null counts as empty; anything else is an error ("expected a list of `what`").
std::span<const Node> read_list(const Node& node, std::string_view what, Diagnostics& diagnostics);

/// The entries of a map whose keys are the user's own, such as `resources`. Null counts as empty.
std::span<const Entry> read_entries(const Node& node, std::string_view what,
                                    Diagnostics& diagnostics);

/// Reads a map with fixed keys. Ask for every key that is allowed, then call `finish()`:
///
///     MapReader map(node, "a resource", diagnostics);
///     if (const Node* servers = map.optional("servers")) ...
///     auto order = map.choice<Order>("discipline", {{"fifo", Order::fifo}, {"lifo",
///     Order::lifo}}); map.finish();
///
/// Null counts as an empty map. Anything else is one error, and then reads as an empty map.
class MapReader {
 public:
  /// `what` names the map in messages: "the resource 'desk'", "a branch", "'run'".
  MapReader(Node node, std::string what, Diagnostics& diagnostics);

  /// Names the map anew, once one of its keys has told what it is: "a 'seize' step". The keys that
  /// `one_of` did not find are then no longer offered in place of an unknown one.
  void describe_as(std::string what);
  /// The fix to offer if the map has this key and nobody asks for it.
  void hint_for(std::string key, std::string fix);

  /// The key's value, or null if it is absent. The pointer lives as long as the document.
  const Node* optional(std::string_view key);
  /// The same, but `finish()` reports its absence.
  const Node* required(std::string_view key);
  /// The entry for whichever of these keys is present. None, or more than one, is an error.
  const Entry* one_of(const std::vector<std::string>& keys);
  /// Accepts keys that are read elsewhere.
  void allow(const std::vector<std::string>& keys);

  // These give nothing if the key is absent or its value is wrong.
  std::optional<std::string> text(std::string_view key);
  std::optional<bool> boolean(std::string_view key);
  template <class T>
  std::optional<T> choice(std::string_view key,
                          std::initializer_list<std::pair<std::string_view, T>> choices) {
    std::vector<std::string> words;
    for (const auto& choice : choices) words.emplace_back(choice.first);
    const Node* value = optional(key);
    const auto index = value ? read_choice(*value, words, *diagnostics_) : std::nullopt;
    if (!index) return std::nullopt;
    return choices.begin()[*index].second;
  }

  /// Whether the key is present. This does not make it allowed.
  [[nodiscard]] bool has(std::string_view key) const { return node_.find(key) != nullptr; }
  /// Where the key is, or where the map is if it is absent.
  [[nodiscard]] const Location& location(std::string_view key) const;
  [[nodiscard]] const Node& node() const { return node_; }
  [[nodiscard]] Diagnostics& diagnostics() const { return *diagnostics_; }

  /// Reports each key that nobody asked for, with "did you mean", and each required key that is
  /// missing, unless it seems to be only misspelled.
  void finish();

 private:
  void report_unknown(const Entry& entry);

  Node node_;
  std::string what_;
  Diagnostics* diagnostics_;
  std::vector<std::string> known_;
  std::vector<std::string> not_chosen_;  // By `one_of`.
  std::vector<std::string> ruled_out_;
  std::vector<std::vector<std::string>> missing_;
  std::map<std::string, std::string> hints_;
};

}  // namespace saltus::input
