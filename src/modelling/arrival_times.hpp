#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <optional>
#include <span>

#include "modelling/arrivals.hpp"
#include "saltus/kernel/detail/precise_time.hpp"
#include "saltus/random/poisson_arrivals.hpp"

namespace saltus::modelling {

/// The times of some arrivals in one replication.
class ArrivalTimes {
 public:
  /// `arrivals` must outlive this. Gaps are rounded to `tick`, unless that is 0. `fixed_gaps` has
  /// them added without drift, so that they meet timetables when they should.
  ArrivalTimes(const Arrivals& arrivals, Stream stream, double tick, bool fixed_gaps);

  /// Moves on to the next arrival. False if there is none. `gap()` gives a value of `every`.
  template <class Gap>
  bool advance(Gap gap) {
    if (poisson_) {
      time_.value = poisson_->next();
    } else {
      time_ = next_time(gap);
    }
    return time_.value <= last_time_ && ++count_ <= limit_;
  }

  /// Moves on by as many arrivals as there are `times`, and gives how many of them come. If there
  /// are gaps, `times` must hold them. It is not for a list, a tick or fixed gaps.
  std::size_t advance_through(std::span<double> times);

  /// The last arrival did not come, and does not count against the limit.
  void skip() { ++limit_; }

  /// Before any rounding to the clock's grid. It is negative for those already waiting.
  [[nodiscard]] double due() const { return time_.value; }
  [[nodiscard]] detail::PreciseTime precise_due() const { return time_; }
  /// The arrival's place in the list, if there is one.
  [[nodiscard]] std::size_t row() const { return count_ - 1; }

 private:
  template <class Gap>
  [[gnu::noinline]] detail::PreciseTime next_time(Gap gap) const {
    if (count_ >= limit_) return std::numeric_limits<double>::infinity();
    return arrivals_->kind == Arrivals::Kind::gaps ? after(gap()) : next_listed();
  }
  [[nodiscard]] detail::PreciseTime after(double gap) const;
  [[nodiscard]] double next_listed() const;

  detail::PreciseTime time_;
  double last_time_;
  std::int64_t limit_;
  std::int64_t count_ = 0;
  std::optional<PoissonArrivals> poisson_;
  const Arrivals* arrivals_;
  double tick_;
  bool fixed_gaps_;
};

}  // namespace saltus::modelling
