#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <optional>

#include "modelling/arrivals.hpp"
#include "saltus/random/poisson_arrivals.hpp"

namespace saltus::modelling {

/// The latest time that still counts as `time`: thirty gaps of 0.1 reach 3, though their sum is
/// rounded to a little more.
inline double with_slack(double time) { return time + std::min(time * 1e-10, 1e-6); }

/// The times of some arrivals in one replication.
class ArrivalTimes {
 public:
  /// `arrivals` must outlive this. Gaps are rounded to `tick`, unless that is 0.
  ArrivalTimes(const Arrivals& arrivals, Stream stream, double tick);

  /// Moves on to the next arrival. False if there is none. `gap()` gives a value of `every`.
  template <class Gap>
  bool advance(Gap gap) {
    time_ = poisson_ ? poisson_->next() : next_time(gap);
    return time_ <= last_time_ && ++count_ <= limit_;
  }

  /// Before any rounding to the clock's grid. It is negative for those already waiting.
  [[nodiscard]] double due() const { return time_; }
  /// The arrival's place in the list, if there is one.
  [[nodiscard]] std::size_t row() const { return count_ - 1; }

 private:
  template <class Gap>
  [[gnu::noinline]] double next_time(Gap gap) const {
    if (count_ >= limit_) return std::numeric_limits<double>::infinity();
    return arrivals_->kind == Arrivals::Kind::gaps ? after(gap()) : next_listed();
  }
  [[nodiscard]] double after(double gap) const;
  [[nodiscard]] double next_listed() const;

  double time_ = 0;
  double last_time_;
  std::int64_t limit_;
  std::int64_t count_ = 0;
  std::optional<PoissonArrivals> poisson_;
  const Arrivals* arrivals_;
  double tick_;
};

}  // namespace saltus::modelling
