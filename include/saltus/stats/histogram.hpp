#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "saltus/stats/tally.hpp"

namespace saltus {

namespace detail {
class BinGrid;
}

/// A tally of finite values that also gives quantiles, in bounded memory: nothing while unused,
/// 8 bytes each for up to 2,048 values, and then about 27 KB, which doubles after 65,000 values.
/// Values that are negative, or far from the first ones, take 2 KB more for each power of two.
class Histogram {
 public:
  /// `count` values that all lie within 1% of `value`, which is one of them.
  struct Bin {
    double value;
    std::uint64_t count;
  };

  Histogram();
  Histogram(const Histogram& other);
  Histogram(Histogram&& other) noexcept;
  Histogram& operator=(const Histogram& other);
  Histogram& operator=(Histogram&& other) noexcept;
  ~Histogram();

  void add(double value) {
    if (held_ == room_) [[unlikely]] {
      make_room();
    }
    values_[held_++] = value;
  }

  [[nodiscard]] std::uint64_t count() const { return tally_.count() + (held_ - tallied_); }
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

  /// Forgets all values.
  void reset();

 private:
  friend struct detail::Combine;

  void add_all(std::span<const double> values);
  void make_room();
  void begin_grid(double largest);
  [[nodiscard]] std::span<const double> held() const { return {values_.data(), held_}; }
  [[nodiscard]] std::span<const double> untallied() const { return held().subspan(tallied_); }
  [[nodiscard]] Tally tally() const;
  [[nodiscard]] detail::BinGrid grid_of_all() const;

  // A short series is kept whole. A long one has a grid, and its values only wait here to be
  // counted in bulk.
  std::vector<double> values_;
  std::uint32_t held_ = 0;
  std::uint32_t room_ = 0;
  std::uint32_t tallied_ = 0;  // Of those held.
  Tally tally_;
  std::unique_ptr<detail::BinGrid> grid_;
};

}  // namespace saltus
