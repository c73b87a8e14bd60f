#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "base/diagnostics.hpp"

namespace saltus::input {

/// Gives a file piece by piece, and then an empty piece.
using PieceSource = std::function<std::string_view()>;

/// Reads the tags of an XML file of any size, one at a time, and passes over all else. No entity is
/// known but XML's own five, so nothing outside the file is ever read. Faults throw InputError.
class XmlTags {
 public:
  static constexpr std::size_t max_tag_bytes = std::size_t{16} << 20;

  struct Tag {
    std::string_view name;  ///< Without a namespace's prefix.
    std::string_view attributes;
    bool opens = true;
    bool closes = false;  ///< An empty element both opens and closes.
  };

  XmlTags(PieceSource source, Location file);

  /// Valid until the next call; nothing at the end.
  std::optional<Tag> next();
  [[nodiscard]] std::optional<std::string> attribute(const Tag& tag, std::string_view name) const;
  /// At the line of the last tag.
  [[noreturn]] void fail(std::string cause, std::string fix = {}) const;

 private:
  bool read_more();
  void advance(std::size_t count);
  [[nodiscard]] std::string_view unread() const { return std::string_view(buffer_).substr(done_); }
  [[nodiscard]] std::string resolved(std::string_view value) const;

  PieceSource source_;
  Location place_;
  std::string buffer_;
  std::size_t done_ = 0;
  std::size_t tag_length_ = 0;
};

}  // namespace saltus::input
