#include "expression/position_map.hpp"

#include <algorithm>
#include <bit>
#include <utility>

namespace saltus::expression {

std::uint32_t PositionMap::add(std::uint64_t key, std::uint32_t position) {
  // A small table is kept emptier, as a collision costs a mispredicted branch.
  if (size_ * (size_ < 1024 ? 8 : 2) >= entries_.size()) grow();
  Entry& entry = entries_[place_of(key)];
  if (entry.position == absent) {
    entry = {key, position};
    ++size_;
  }
  return entry.position;
}

void PositionMap::grow() {
  const std::size_t count = std::max<std::size_t>(2 * entries_.size(), 16);
  const std::vector<Entry> old = std::exchange(entries_, std::vector<Entry>(count));
  shift_ = static_cast<unsigned>(64 - std::countr_zero(count));
  for (const Entry& entry : old) {
    if (entry.position != absent) entries_[place_of(entry.key)] = entry;
  }
}

}  // namespace saltus::expression
