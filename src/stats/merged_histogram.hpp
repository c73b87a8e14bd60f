#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "stats/bin_key.hpp"

namespace saltus {

/// What was added between two lists of the same histogram's counts.
std::vector<BinCount> counts_added(std::span<const BinCount> before,
                                   std::span<const BinCount> after);

/// The histograms of many independent runs, as one. It remembers in which of a few sections each
/// run was put, since their variation gives a quantile its interval. It takes 2 bytes for each
/// count of one that is added and 8 for a larger, up to 10 KB for each power of two.
class MergedHistogram {
 public:
  static constexpr std::size_t sections = 20;
  using BySection = std::array<double, sections>;

  /// A place among the values, in order.
  struct Place {
    /// As if the bin's values were evenly spread.
    [[nodiscard]] double value() const { return low + part * (high - low); }

    std::int32_t key;
    double low;  ///< Of its bin.
    double high;
    double part;   ///< The share of the bin's values that come before it.
    double count;  ///< In its bin.
  };

  /// The counts may come in any order, and keys may repeat.
  void add(std::span<const BinCount> counts, std::size_t section);

  [[nodiscard]] double count() const { return count_; }
  [[nodiscard]] const BySection& counts() const { return by_section_; }
  [[nodiscard]] std::size_t bytes() const { return bytes_; }

  /// Where the least value is that a share `p` of all do not exceed. There must be some values.
  [[nodiscard]] Place quantile(double p) const;
  [[nodiscard]] double count_in(std::int32_t key) const;
  /// How many values are in later bins, or in this one beyond the share `part` of it.
  [[nodiscard]] BySection count_above(std::int32_t key, double part) const;

 private:
  static constexpr std::size_t bins = std::size_t{1} << bits_of_a_bin;

  /// A cell is a bin of a section. Those of a section are together, as a run adds only to them.
  struct Entry {
    std::uint32_t count;
    std::uint16_t cell;
  };

  struct Octave {
    /// Calls `take(section, bin, count)` for all that it holds.
    template <class Take>
    void visit(Take take) const;
    [[nodiscard]] std::size_t bytes() const;

    std::int32_t number = 0;  ///< Its keys, without their bins.
    std::uint64_t count = 0;
    std::vector<std::uint32_t> table;    ///< By cell, once that is the smaller.
    std::vector<std::uint16_t> singles;  ///< Until then, the cells that were given one.
    std::vector<Entry> entries;          ///< The other counts, and what would overflow the table.
  };

  [[nodiscard]] std::vector<Octave>::const_iterator first_from(std::int32_t number) const;
  std::uint16_t open(std::int32_t number);
  void enter(Octave& octave, Entry entry);

  std::vector<Octave> octaves_;              // In order.
  std::array<std::uint16_t, 64> guesses_{};  // Places in those, by the low bits of their numbers.
  BySection by_section_{};
  double count_ = 0;
  std::size_t bytes_ = 0;
};

}  // namespace saltus
