#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <set>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "expression/position_map.hpp"

// What stands in square brackets: the keys of a family's members, and of a table's rows.
namespace saltus::expression {

/// All the texts of a model, from which a code can be turned back into its words.
using Texts = std::set<std::string, std::less<>>;

/// In one pair of brackets.
inline constexpr std::size_t max_keys = 4;

/// A key as it is written in a list or a heading: a plain number, or else the code of the text.
double key_of(std::string_view written);

/// "3" or "acute"
std::string key_name(double key, const Texts& texts);
/// "distance[dock, shop]"
std::string subscripted(std::string_view name, std::span<const double> keys, const Texts& texts);

/// Different numbers or texts, each with its position in the order of adding.
class Keys {
 public:
  /// From 1 to `count`.
  static Keys numbered(std::size_t count);

  /// Its position, which is new unless it was there already.
  std::uint32_t add(double key);

  [[nodiscard]] std::uint32_t find(double key) const {
    if (key >= 1 && key <= numbered_ && key == static_cast<std::uint32_t>(key))
      return static_cast<std::uint32_t>(key) - 1;
    return positions_.find(bits_of(key));
  }

  [[nodiscard]] std::size_t size() const { return numbered_ + others_.size(); }
  [[nodiscard]] double at(std::size_t position) const {
    return position < numbered_ ? static_cast<double>(position + 1) : others_[position - numbered_];
  }
  [[nodiscard]] bool are_numbered() const { return others_.empty(); }

  /// For a key that is not among them: "did you mean 'acute'?", or what they are.
  [[nodiscard]] std::string suggest(double key, const Texts& texts) const;

 private:
  // Adding 0 turns -0 into 0.
  static std::uint64_t bits_of(double key) { return std::bit_cast<std::uint64_t>(key + 0.0); }

  std::uint32_t numbered_ = 0;  // The first so many are 1, 2, 3 and so on, and need no map.
  std::vector<double> others_;
  PositionMap positions_;
};

}  // namespace saltus::expression
