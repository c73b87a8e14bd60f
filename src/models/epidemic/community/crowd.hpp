#pragma once

#include <bit>
#include <cstdint>
#include <vector>

#include "models/epidemic/plan.hpp"

namespace saltus::epidemic {

/// A set of people, as a bit for each.
class Crowd {
 public:
  /// The bits of so many people with successive numbers.
  using Group = std::uint32_t;
  static constexpr Index group_size = 32;

  Crowd() = default;
  explicit Crowd(Index population) : groups_(population / group_size + 1) {}

  void add(Index person) { groups_[person / group_size] |= bit(person); }
  void remove(Index person) { groups_[person / group_size] &= ~bit(person); }
  [[nodiscard]] bool has(Index person) const {
    return (groups_[person / group_size] & bit(person)) != 0;
  }
  [[nodiscard]] Index before_in_group(Index person) const {
    return std::popcount(groups_[person / group_size] & (bit(person) - 1));
  }

  [[nodiscard]] Index groups() const { return static_cast<Index>(groups_.size()); }
  [[nodiscard]] const Group& group(Index number) const { return groups_[number]; }

  /// Adds to `people` those whom the bits of that group stand for.
  static void list(Index number, Group bits, std::vector<Index>& people) {
    for (; bits != 0; bits &= bits - 1)
      people.push_back(number * group_size + std::countr_zero(bits));
  }

 private:
  static Group bit(Index person) { return Group{1} << person % group_size; }

  std::vector<Group> groups_;
};

}  // namespace saltus::epidemic
