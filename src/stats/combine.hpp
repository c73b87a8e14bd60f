#pragma once

#include <algorithm>
#include <array>
#include <limits>
#include <span>
#include <utility>
#include <vector>

#include "saltus/stats/histogram.hpp"
#include "saltus/stats/time_average.hpp"
#include "stats/bin_key.hpp"

namespace saltus::detail {

/// Puts statistics together, and cuts them into pieces of time.
struct Combine {
  struct Description {
    Tally tally;
    std::array<double, 4> quantiles{};
  };

  /// All that a histogram tells, for little more than one quantile costs. It must not be empty, and
  /// the shares must not fall.
  static Description describe(const Histogram& histogram, const std::array<double, 4>& shares);

  /// Faster than adding one value at a time, and with the very same results.
  static void add(Histogram& into, std::span<const double> values) { into.add_all(values); }

  static void merge(Tally& into, const Tally& other);
  /// The result is as if all the other's values had been added.
  static void merge(Histogram& into, const Histogram& other);
  /// Its values by bin, in no order, and with some keys repeated.
  static std::vector<BinCount> bin_counts(const Histogram& histogram);

  /// Adds a share of another level over the same time. The maximum becomes only an upper bound.
  static void add(TimeAverage& sum, const TimeAverage& other, double now, double share = 1) {
    sum.area_ = sum.area(now) + share * other.area(now);
    sum.max_ = std::max(sum.max_, 0.0) + share * other.max(now).value_or(0);
    sum.level_ += share * other.level_;
    sum.changed_ = now;
  }

  /// The maximum since this was last called. From then on `level` lacks that, until `raise_max`.
  static double take_max(TimeAverage& level, double now) {
    level.set(now, level.level_);
    return std::exchange(level.max_, -std::numeric_limits<double>::infinity());
  }
  static void raise_max(TimeAverage& level, double max) { level.max_ = std::max(level.max_, max); }

  /// Adds a piece of time that ends at `end` on the level's own clock.
  static void append(TimeAverage& level, double end, double area, double max, double last) {
    level.area_ += area;
    level.max_ = std::max(level.max_, max);
    level.level_ = last;
    level.changed_ = end;
  }
};

}  // namespace saltus::detail
