#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <vector>

namespace saltus::expression {

inline constexpr std::uint32_t absent = std::numeric_limits<std::uint32_t>::max();

/// Each of its high bits depends on all the bits of `word`.
constexpr std::uint64_t scrambled(std::uint64_t word) {
  return (word ^ word >> 32U) * 0x9e3779b97f4a7c15;
}

/// Positions by 64-bit keys. It is a hash table with linear probing.
class PositionMap {
 public:
  [[nodiscard]] std::uint32_t find(std::uint64_t key) const {
    return size_ > 0 ? entries_[place_of(key)].position : absent;
  }

  /// The position of the key, which is `position` unless it was there already.
  std::uint32_t add(std::uint64_t key, std::uint32_t position);

  [[nodiscard]] std::size_t size() const { return size_; }

 private:
  struct Entry {
    std::uint64_t key = 0;
    std::uint32_t position = absent;
  };

  // Where the key is, or would be put.
  [[nodiscard]] std::size_t place_of(std::uint64_t key) const {
    std::size_t place = scrambled(key) >> shift_;
    while (entries_[place].key != key && entries_[place].position != absent)
      place = (place + 1) & (entries_.size() - 1);
    return place;
  }

  void grow();

  std::vector<Entry> entries_;
  std::size_t size_ = 0;
  unsigned shift_ = 0;
};

}  // namespace saltus::expression
