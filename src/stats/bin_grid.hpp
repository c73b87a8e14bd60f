#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "saltus/stats/histogram.hpp"
#include "stats/bin_key.hpp"
#include "stats/sample_vectors.hpp"

namespace saltus::detail {

/// Counts values by sign, exponent and the first seven bits of the mantissa, and remembers the
/// latest in each bin. An octave is a sign and an exponent, and has a page of bins. The pages of
/// zero and of the usual octaves lie in a row, so that a value's top bits are its place.
class BinGrid {
 public:
  /// The usual octaves are chosen by the largest value so far. Others are only slower.
  explicit BinGrid(double largest);

  void add(std::span<const double> values);
  /// As if the other's values had been added.
  void add(const BinGrid& other);

  /// For each rank, from 1 and rising, the latest value in its bin.
  [[nodiscard]] sample_vectors::Ranked values_at(const sample_vectors::Ranks& ranks) const;
  /// Those that hold anything, in order of value.
  [[nodiscard]] std::vector<Histogram::Bin> bins() const;
  /// The same by key, with some keys repeated.
  [[nodiscard]] std::vector<BinCount> counts() const;

 private:
  struct Page {
    std::uint16_t octave;
    std::uint32_t start;  // Among the cells.
  };

  void add_anywhere(std::span<const double> values);
  void carry();
  void index_pages();
  std::size_t start_of(std::size_t octave);
  std::size_t open_page(std::uint16_t octave);
  [[nodiscard]] std::uint64_t count_at(std::size_t cell) const;
  [[nodiscard]] std::uint64_t count_in(Page page) const;
  [[nodiscard]] Histogram::Bin in_order(Page page, std::size_t index) const;

  std::vector<sample_vectors::Cell> cells_;
  std::vector<std::uint64_t> carried_;  // Out of each cell's small count; empty until it must be.
  std::size_t uncarried_ = 0;           // No cell counts more than this.
  std::uint32_t first_octave_;          // Of the usual ones.
  std::vector<Page> pages_;             // In order of value.
  std::vector<std::uint16_t> page_of_octave_;  // From 1; empty until a value is unusual.
};

}  // namespace saltus::detail
