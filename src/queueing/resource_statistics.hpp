#pragma once

#include <cstdint>
#include <limits>
#include <optional>

#include "saltus/stats/histogram.hpp"
#include "saltus/stats/time_average.hpp"

namespace saltus::queueing {

/// What a resource has measured since the last restart.
struct ResourceStatistics {
  void restart(double now);
  /// So many servers, which may be infinite, are on duty from now.
  void set_on_duty(double now, double servers);

  std::optional<double> share_that_waited() const;
  /// How many have met the target or missed it.
  std::uint64_t judged_by_target() const { return within_target + missed; }
  std::optional<double> share_within_target() const;
  /// Of all who started, balked or reneged.
  std::optional<double> share_lost() const;
  /// A level as a share of on-duty time. It has none if there was no such time, or no end of it.
  std::optional<double> share_of_duty(const TimeAverage& level, double now) const;
  std::optional<double> utilization(double now) const;

  TimeAverage queue;
  TimeAverage busy;
  Histogram waits;
  std::uint64_t waited = 0;
  std::uint64_t within_target = 0;
  /// Those who balked, reneged or outwaited the target. A wait is entered only when it ends.
  std::uint64_t missed = 0;
  std::uint64_t balked = 0;
  std::uint64_t reneged = 0;
  std::uint64_t preempted = 0;
  std::uint64_t moved = 0;
  std::uint64_t setups = 0;
  double restarted = -std::numeric_limits<double>::infinity();  ///< When, if ever.

  TimeAverage on_duty;    ///< 0 while it is unlimited.
  TimeAverage unlimited;  ///< 1 while it is.
  TimeAverage overtime;
  TimeAverage down;
  TimeAverage blocked;
  TimeAverage setting_up;
};

}  // namespace saltus::queueing
