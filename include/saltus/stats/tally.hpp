#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>
#include <optional>
#include <span>

namespace saltus {

namespace detail {
struct Combine;
}

/// The count, mean, variance and extremes of a series of finite values, in constant memory.
/// Each statistic is absent while there is too little to work it out from.
class Tally {
 public:
  void add(double value) {
    if (count_ >= recentre_at_) [[unlikely]] {
      recentre(value);
    }
    const double offset = value - centre_;
    sum_ += offset;
    squares_ += offset * offset;
    min_ = std::min(min_, value);
    max_ = std::max(max_, value);
    ++count_;
  }

  /// Adds many values, faster than one at a time.
  void add(std::span<const double> values);

  [[nodiscard]] std::uint64_t count() const { return count_; }
  [[nodiscard]] std::optional<double> mean() const;
  /// The sample variance, with count - 1 as the divisor.
  [[nodiscard]] std::optional<double> variance() const;
  [[nodiscard]] std::optional<double> min() const;
  [[nodiscard]] std::optional<double> max() const;

  void reset() { *this = Tally(); }

 private:
  friend struct detail::Combine;

  void recentre(double next_value);

  // The sums are of offsets from a centre that moves to the mean each time the count doubles.
  // That is as stable as Welford's method, without its division for each value.
  double centre_ = 0;
  double sum_ = 0;
  double squares_ = 0;
  double min_ = std::numeric_limits<double>::infinity();
  double max_ = -std::numeric_limits<double>::infinity();
  std::uint64_t count_ = 0;
  std::uint64_t recentre_at_ = 0;
};

}  // namespace saltus
