#pragma once

#include <optional>
#include <string>
#include <vector>

#include "models/flow/read/reader.hpp"

namespace saltus::flow {

/// Of all families together.
inline constexpr std::size_t max_members = 100'000;

/// What an entry's `each` and `as` say. Without `each` it is one thing, with no key.
class Each {
 public:
  /// `entry` has the name and the map, which need not be one.
  Each(Reader& reader, const Entry& entry);

  bool is_family() const { return keys_.has_value(); }
  /// It says `each: any`, which is an error unless the caller has asked this.
  static bool is_diary(const Reader& reader, const Node& map);
  Index size() const { return keys_ ? static_cast<Index>(keys_->size()) : 1; }

  /// "teller[2]", or the plain name.
  std::string name_of(Index position) const;
  /// The key as an expression would have it: 2, or "acute" in quotes.
  std::string literal_of(Index position) const;
  /// The member's key, or the code of the plain name.
  double key_of(Index position) const;
  /// What `as` gives for it, if there is an `as`.
  std::optional<OwnMetric::Key> named_key(Index position) const;

  /// Adds its members to `parts`, and tells the reader of them.
  template <class Kind>
  Index add_to(std::vector<Kind>& parts, std::vector<Family>& families, const std::string& what) {
    const auto first = static_cast<Index>(parts.size());
    const Index family = place(first, families, what);
    parts.resize(parts.size() + size());
    for (Index i = 0; i < size(); ++i) static_cast<Part&>(parts[first + i]) = {name_of(i), family};
    return first;
  }

  /// Calls `read(position)` for each member, with its key under the name that `as` gives. It stops
  /// at the first that has a fault, as the others are likely to repeat it.
  template <class Read>
  void for_each(Read read) const {
    const std::size_t errors = reader_.diagnostics.error_count();
    for (Index i = 0; i < size() && reader_.diagnostics.error_count() == errors; ++i) {
      std::optional<expression::Binding> binding;
      if (as_) binding.emplace(reader_.source.scope, *as_, key_of(i), written_[i]);
      read(i);
    }
  }

  const std::optional<Node>& as() const { return as_; }

 private:
  std::optional<expression::Keys> read_keys(const Node& node);
  std::optional<expression::Keys> read_listed_keys(const Node& list);
  void read_as(const Node& node);
  Index place(Index first, std::vector<Family>& families, const std::string& what);

  Reader& reader_;
  std::string name_;
  std::optional<expression::Keys> keys_;
  std::vector<std::string> written_;
  std::optional<Node> as_;
};

/// A value that is fixed before the run, and may be a text: in quotes, or as a bare word that is
/// some table's or family's key. Nothing if it is not that word, but a formula to compile.
std::optional<double> read_bare_key(const Reader& reader, const Node& node);

}  // namespace saltus::flow
