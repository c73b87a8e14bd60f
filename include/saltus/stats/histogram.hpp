#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "saltus/stats/tally.hpp"

namespace saltus {

/// A tally of finite values that also gives quantiles, in bounded memory: nothing while unused,
/// 2 KB for up to 256 values, and then 40 KB, plus 2 KB for each power of two past the 16th that
/// they fall in.
class Histogram {
 public:
  /// `count` values that all lie within 1% of `value`, which is one of them.
  struct Bin {
    double value;
    std::uint64_t count;
  };

  void add(double value) {
    if (held_ == room_) [[unlikely]] {
      make_room();
    }
    recent_[held_++] = value;
  }

  [[nodiscard]] std::uint64_t count() const { return tally_.count() + held_; }
  [[nodiscard]] std::optional<double> mean() const { return tally().mean(); }
  [[nodiscard]] std::optional<double> variance() const { return tally().variance(); }
  [[nodiscard]] std::optional<double> min() const { return tally().min(); }
  [[nodiscard]] std::optional<double> max() const { return tally().max(); }

  /// The least value that a share `p` of all values do not exceed, to within 1%. It is exact for up
  /// to 256 values, and whenever no other value lies within 1% of it. Beyond 256 values, magnitudes
  /// below 2.3e-308 count as zero. Throws std::invalid_argument unless `p` is from 0 to 1.
  [[nodiscard]] std::optional<double> quantile(double p) const;

  /// The bins that hold anything, in order of value.
  [[nodiscard]] std::vector<Bin> bins() const;

  /// Forgets all values, and keeps the memory for the next ones.
  void reset();

 private:
  friend struct detail::Combine;

  // Counts by sign, exponent and the first seven bits of the mantissa.
  struct Grid {
    void add(std::span<const double> values);
    std::uint16_t open_page(std::uint16_t octave);
    [[nodiscard]] std::span<const Bin> page(std::size_t octave) const;
    [[nodiscard]] double value_at_rank(std::uint64_t rank, std::span<const double> more) const;

    std::vector<std::uint16_t> page_of_octave;  // From 1; 0 for an octave with no page.
    std::vector<std::uint16_t> octaves;         // Those with a page, in order of value.
    std::vector<Bin> bins;
  };

  void make_room();
  [[nodiscard]] std::span<const double> recent() const { return {recent_.data(), held_}; }
  [[nodiscard]] Tally tally() const;

  // Values wait here, and are counted in bulk when it is full.
  std::vector<double> recent_;
  std::uint32_t held_ = 0;
  std::uint32_t room_ = 0;
  Tally tally_;
  Grid grid_;
};

}  // namespace saltus
