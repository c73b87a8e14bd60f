#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/diagnostics.hpp"

namespace saltus {

struct Entry;

/// A piece of a YAML document, with its place. Immutable, and cheap to copy.
/// Scalars are only text: what `10:00`, `no` or `1e3` means is for the reader to say.
class Node {
 public:
  enum class Kind { null, scalar, list, map };

  /// A null at no place.
  Node();

  static Node null(Location location);
  static Node scalar(std::string text, Location location, bool quoted = false);
  static Node list(std::vector<Node> items, Location location);
  static Node map(std::vector<Entry> entries, Location location);
  /// A scalar that comes from no file, such as the value of a flag. Messages call it `origin`.
  static Node argument(std::string origin, std::string_view text);

  [[nodiscard]] Kind kind() const;
  [[nodiscard]] bool is_null() const { return kind() == Kind::null; }
  [[nodiscard]] bool is_scalar() const { return kind() == Kind::scalar; }
  [[nodiscard]] bool is_list() const { return kind() == Kind::list; }
  [[nodiscard]] bool is_map() const { return kind() == Kind::map; }

  /// A scalar's text; empty for the other kinds.
  [[nodiscard]] const std::string& text() const;
  /// Whether a scalar was written in quotes or as a block.
  [[nodiscard]] bool is_quoted() const;
  /// A list's items; empty for the other kinds.
  [[nodiscard]] std::span<const Node> items() const;
  /// A map's entries in file order, with merge keys resolved; empty for the other kinds.
  [[nodiscard]] std::span<const Entry> entries() const;
  /// The value of a map's key, or null.
  [[nodiscard]] const Node* find(std::string_view key) const;

  /// Where it starts. A value left empty is at its key.
  [[nodiscard]] const Location& location() const;
  /// Where the byte of `text()` at `offset` was written.
  [[nodiscard]] Location location_at(std::size_t offset) const;
  /// A copy whose parts all know that they are used at `place`: an alias, or a parameter's name.
  [[nodiscard]] Node used_at(const Location& place) const;
  /// For messages: "nothing", "a list", "a map", or the scalar in quotes.
  [[nodiscard]] std::string describe() const;

 private:
  struct Data;
  class UseMarker;
  explicit Node(std::shared_ptr<const Data> data);
  std::shared_ptr<const Data> data_;
};

struct Entry {
  Node key;  ///< Always a scalar.
  Node value;
};

}  // namespace saltus
