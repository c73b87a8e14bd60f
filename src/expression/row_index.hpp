#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "expression/keys.hpp"

namespace saltus::expression {

/// A table's rows, in groups: all of them, those with each first key, those with each first and
/// second key, and so on. Within a group they keep their order.
class RowIndex {
 public:
  /// `keys` has a column of keys for each level, with one for each row.
  explicit RowIndex(const std::vector<std::vector<double>>& keys);

  [[nodiscard]] std::size_t row_count() const { return levels_.front().of_row.size(); }
  [[nodiscard]] std::size_t key_count() const { return levels_.size(); }
  [[nodiscard]] const Keys& keys(std::size_t level) const { return levels_[level].keys; }
  [[nodiscard]] double key_of(std::size_t row, std::size_t level) const {
    return levels_[level].keys.at(levels_[level].of_row[row]);
  }

  /// The group whose rows begin with these keys, or `absent`.
  [[nodiscard]] std::uint32_t group(std::span<const double> keys) const;
  /// Where its rows begin and end, for `row_at`.
  [[nodiscard]] std::pair<std::uint32_t, std::uint32_t> range(std::uint32_t group) const {
    return {starts_[group], starts_[group + 1]};
  }
  [[nodiscard]] std::uint32_t row_at(std::uint32_t place) const { return order_[place]; }

  /// Two rows that have all their keys in common, if there are any.
  [[nodiscard]] std::optional<std::pair<std::uint32_t, std::uint32_t>> twins() const {
    return twins_;
  }

 private:
  struct Level {
    Keys keys;
    std::vector<std::uint32_t> of_row;  // Positions in `keys`.
  };

  static std::uint64_t pair_of(std::uint32_t group, std::uint32_t key) {
    return std::uint64_t{group} << 32U | key;
  }
  void add_groups(const std::vector<std::uint32_t>& group_of_row, std::size_t count);

  std::vector<Level> levels_;
  PositionMap deeper_;  // By a group and the next key.
  std::vector<std::uint32_t> starts_{0};
  std::vector<std::uint32_t> order_;
  std::optional<std::pair<std::uint32_t, std::uint32_t>> twins_;
};

}  // namespace saltus::expression
