#include "experiment/replication/ticks.hpp"

#include <algorithm>
#include <cmath>

#include "saltus/kernel/detail/event_calendar.hpp"

namespace saltus {
namespace {

/// Beyond so many, a double cannot tell one tick from the next.
constexpr double max_countable_ticks = 1e14;

bool is_countable(double time, double tick) {
  return tick > 0 && time / tick < max_countable_ticks;
}

bool differ_only_by_rounding(double time, double other) {
  return std::abs(time - other) <= 2e-15 * time;
}

double snap_length(double time, double tick, const detail::Grid<double>& grid) {
  if (!is_countable(time, tick)) return time;
  const double snapped = grid.snap(time);
  return differ_only_by_rounding(time, snapped) ? time : snapped;
}

}  // namespace

double to_nearest_tick(double time, double tick) { return snap_length(time, tick, {.tick = tick}); }

double up_to_a_tick(double time, double tick) {
  return time > 0 ? std::max(snap_length(time, tick, {.step = tick}), tick) : time;
}

double through_its_tick(double time, double tick) {
  if (!is_countable(time, tick)) return time;
  const double snapped = detail::Grid<double>{.tick = tick}.snap(time);
  return snapped - time <= 1e-14 * time ? std::max(time, snapped) : time;
}

}  // namespace saltus
