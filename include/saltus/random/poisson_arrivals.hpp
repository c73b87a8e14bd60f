#pragma once

#include <cstddef>
#include <limits>
#include <span>
#include <vector>

#include "saltus/random/sampler.hpp"
#include "saltus/random/stream.hpp"

namespace saltus {

/// A rate that holds from `time` until the next change.
struct RateChange {
  double time;
  double rate;
};

/// The times of a Poisson process whose rate changes in steps. They are found by inverting the
/// cumulative rate, so each arrival uses one random number whatever the rates are.
class PoissonArrivals {
 public:
  /// `rates` start at time 0 and are in order of time. They repeat every `period`; if that is
  /// infinite, the last holds for ever. Bad arguments throw std::invalid_argument.
  PoissonArrivals(std::vector<RateChange> rates, double period, Stream stream);

  /// Arrivals at a constant rate.
  PoissonArrivals(double rate, Stream stream)
      : PoissonArrivals({{0, rate}}, std::numeric_limits<double>::infinity(), stream) {}

  /// The time of the next arrival, or infinity if there are no more.
  double next() {
    const double gap = unit_gaps_();
    const double time = time_ + gap * mean_gap_;
    if (time < step_end_) [[likely]] {
      return time_ = time;
    }
    return cross_steps(gap);
  }

 private:
  friend struct detail::Bulk;

  void fill(std::span<double> times);
  double cross_steps(double unit_gap);
  void enter(std::size_t step);

  double time_ = 0;
  double mean_gap_ = 0;
  double step_end_ = 0;
  Sampler unit_gaps_;
  std::size_t step_ = 0;
  double cycle_ = 0;  // Whole periods gone by.
  double cycle_start_ = 0;
  double period_;
  std::vector<RateChange> rates_;
  std::vector<double> expected_;  // Arrivals in a period before each step, and lastly in all of it.
};

}  // namespace saltus
