#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

// The loops of Tally and Histogram, with the best vector instructions that the processor has.
namespace saltus::sample_vectors {

struct Sums {
  double sum;
  double squares;
  double min;
  double max;
};

/// A histogram's bin in one word: the low bits of its latest value, above a count of 16 bits.
using Cell = std::uint64_t;
inline constexpr int count_bits = 16;
inline constexpr std::size_t cells_in_a_page = 128;

inline std::uint16_t count_of(Cell cell) { return static_cast<std::uint16_t>(cell); }

/// The count must have room.
inline void enter(Cell& cell, std::uint64_t bits) {
  cell = (bits << count_bits) + count_of(cell) + 1;
}

inline constexpr std::size_t max_counted = 256;
inline constexpr std::size_t max_ranked = 2048;

/// Places among sorted values, from 1, and the values there.
using Ranks = std::array<std::uint64_t, 4>;
using Ranked = std::array<double, 4>;

/// The functions as compiled for one instruction set. All sets give the same bits.
struct InstructionSet {
  const char* name;

  /// Adds up offsets from `centre`, in four interleaved sums. The size is a multiple of four.
  Sums (*add_up)(std::span<const double> values, double centre);

  /// Enters up to `max_counted` values in `cells`, whose first page is for zero, and whose others
  /// are for the bin keys from `first_key` on. If one fits neither, it enters none and returns
  /// false.
  bool (*count)(std::span<const double> values, std::uint32_t first_key, std::span<Cell> cells);

  /// Selects among up to `max_ranked` values, whose extremes are given.
  Ranked (*select)(std::span<const double> values, double min, double max, const Ranks& ranks);

  /// The last of the values that shares a bin with `value`, which is one of them.
  double (*last_in_bin)(std::span<const double> values, double value);
};

/// Those that this processor has, the best first.
std::vector<const InstructionSet*> supported_instruction_sets();

/// The one in use: the best, unless a test has set another.
const InstructionSet*& instruction_set();

}  // namespace saltus::sample_vectors
