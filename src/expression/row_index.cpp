#include "expression/row_index.hpp"

#include <numeric>

namespace saltus::expression {

RowIndex::RowIndex(const std::vector<std::vector<double>>& keys) {
  std::vector<std::uint32_t> group_of_row(keys.front().size());
  add_groups(group_of_row, 1);
  std::size_t first = 0;
  for (const std::vector<double>& column : keys) {
    Level& level = levels_.emplace_back();
    level.of_row.reserve(column.size());
    first = starts_.size() - 1;
    const std::size_t known = deeper_.size();
    for (std::size_t row = 0; row < column.size(); ++row) {
      const std::uint32_t key = level.of_row.emplace_back(level.keys.add(column[row]));
      const auto next = static_cast<std::uint32_t>(first + deeper_.size() - known);
      group_of_row[row] =
          levels_.size() == 1 ? key + 1 : deeper_.add(pair_of(group_of_row[row], key), next);
    }
    add_groups(group_of_row, levels_.size() == 1 ? level.keys.size() : deeper_.size() - known);
  }
  for (std::size_t group = first; !twins_ && group + 1 < starts_.size(); ++group) {
    if (starts_[group + 1] - starts_[group] > 1)
      twins_ = {order_[starts_[group]], order_[starts_[group] + 1]};
  }
}

// A counting sort of the rows into so many new groups.
void RowIndex::add_groups(const std::vector<std::uint32_t>& group_of_row, std::size_t count) {
  const std::size_t first = starts_.size() - 1;
  starts_.resize(starts_.size() + count);
  for (const std::uint32_t group : group_of_row) ++starts_[group + 1];
  const std::span<std::uint32_t> starts = std::span(starts_).subspan(first);
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  std::vector<std::uint32_t> next(starts.begin(), starts.end());
  order_.resize(order_.size() + group_of_row.size());
  for (std::uint32_t row = 0; row < group_of_row.size(); ++row)
    order_[next[group_of_row[row] - first]++] = row;
}

std::uint32_t RowIndex::group(std::span<const double> keys) const {
  std::uint32_t group = 0;
  for (std::size_t level = 0; level < keys.size(); ++level) {
    const std::uint32_t key = levels_[level].keys.find(keys[level]);
    if (key == absent) return absent;
    group = level == 0 ? key + 1 : deeper_.find(pair_of(group, key));
    if (group == absent) return absent;
  }
  return group;
}

}  // namespace saltus::expression
