#pragma once

#include <array>
#include <bit>
#include <cstdint>

// Philox4x32-10: Salmon, Moraes, Dror and Shaw, "Parallel random numbers: as easy as 1, 2, 3",
// 2011.
namespace saltus::philox {

inline constexpr int rounds = 10;
inline constexpr std::array<std::uint32_t, 2> multipliers = {0xD2511F53, 0xCD9E8D57};
inline constexpr std::array<std::uint32_t, 2> key_steps = {0x9E3779B9, 0xBB67AE85};

/// The 128 random bits for the counter (`block`, `series`). Words are in little-endian order.
inline std::array<std::uint64_t, 2> generate(std::uint64_t key, std::uint64_t series,
                                             std::uint64_t block) {
  const auto low = [](std::uint64_t x) { return static_cast<std::uint32_t>(x); };
  const auto high = [](std::uint64_t x) { return static_cast<std::uint32_t>(x >> 32); };
  std::array words = {low(block), high(block), low(series), high(series)};
  std::array keys = {low(key), high(key)};
#pragma GCC unroll 10
  for (int round = 0; round < rounds; ++round) {
    const std::uint64_t first = std::uint64_t{multipliers[0]} * words[0];
    const std::uint64_t second = std::uint64_t{multipliers[1]} * words[2];
    words = {high(second) ^ words[1] ^ keys[0], low(second), high(first) ^ words[3] ^ keys[1],
             low(first)};
    keys = {keys[0] + key_steps[0], keys[1] + key_steps[1]};
  }
  return {words[0] | std::uint64_t{words[1]} << 32, words[2] | std::uint64_t{words[3]} << 32};
}

inline constexpr std::uint64_t bits_of_one = 0x3FF0000000000000;
inline constexpr double just_below_one = 1 - 0x1p-53;

/// The middle of one of 2^52 equal cells of (0, 1). Inverting `bits` gives exactly 1 minus it.
inline double to_uniform(std::uint64_t bits) {
  return std::bit_cast<double>(bits >> 12 | bits_of_one) - just_below_one;
}

}  // namespace saltus::philox
