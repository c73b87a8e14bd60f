#pragma once

#include <bit>
#include <cstdint>
#include <vector>

namespace saltus {

/// So many values in one of a histogram's bins, of which there are 128 to each power of two.
struct BinCount {
  std::int32_t key;  ///< Keys rise with the values, and 0 stands for 0.
  std::uint32_t count;

  bool operator==(const BinCount&) const = default;
};

inline constexpr int bits_below_a_key = 45;
inline constexpr int bits_of_a_bin = 52 - bits_below_a_key;

/// It has no branch, since zeros come at random.
inline std::int32_t bin_key(double value) {
  const auto top = static_cast<std::int32_t>(std::bit_cast<std::uint64_t>(value) >> 32);
  const std::int32_t size = (top & 0x7FFF'FFFF) >> (bits_below_a_key - 32);
  const std::int32_t sign = top >> 31;
  return ((size ^ sign) - sign) & -static_cast<std::int32_t>(size >> bits_of_a_bin != 0);
}

/// Whether there is a finite value with this key.
bool is_bin_key(std::int64_t key);
/// Adds as many entries as the count needs.
void append_count(std::vector<BinCount>& counts, std::int32_t key, std::uint64_t count);

}  // namespace saltus
