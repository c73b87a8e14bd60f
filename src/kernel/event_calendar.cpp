#include "saltus/kernel/detail/event_calendar.hpp"

#include <fmt/format.h>

#include <cmath>
#include <stdexcept>
#include <vector>

namespace saltus::detail {
namespace {

template <class Time>
[[noreturn]] void refuse(const char* what, Time value, bool too_low, const char* low, Time now) {
  const char* fault = too_low ? low : "is beyond the end of the clock";
  if (std::isnan(value)) fault = "is not a number";
  throw std::invalid_argument(fmt::format("at time {}: the {} {} {}", now, what, value, fault));
}

// Dividing by 10 gives the double nearest to 3 tenths; multiplying by 0.1 does not.
double multiple(double count, double size) {
  const double per_unit = std::round(1 / size);
  return per_unit > 0 && 1 / per_unit == size ? count / per_unit : count * size;
}

// How far rounding errors may have moved a number of steps.
double slack(double count) { return 1e-9 + count * 1e-15; }

double snap_to(const Grid<double>& grid, double time) {
  if (grid.tick > 0) {
    const double ticks = time / grid.tick;
    time = multiple(std::floor(ticks + 0.5 + slack(std::abs(ticks))), grid.tick);
  }
  if (grid.step > 0) {
    const double steps = time / grid.step;
    time = multiple(std::ceil(steps - slack(std::abs(steps))), grid.step);
  }
  return time + 0.0;
}

std::int64_t snap_to(const Grid<std::int64_t>& grid, std::int64_t time) {
  if (grid.step == 0 || time % grid.step == 0) return time;
  const std::int64_t rest = grid.step - time % grid.step;
  if (rest >= EventCalendar<std::int64_t>::never - time) throw_bad_delay(rest, time);
  return time + rest;
}

}  // namespace

void throw_bad_time(double time, double now) {
  refuse("event time", time, time < now, "is in the past", now);
}
void throw_bad_time(std::int64_t time, std::int64_t now) {
  refuse("event time", time, time < now, "is in the past", now);
}
void throw_bad_delay(double delay, double now) {
  refuse("delay", delay, delay < 0, "is negative", now);
}
void throw_bad_delay(std::int64_t delay, std::int64_t now) {
  refuse("delay", delay, delay < 0, "is negative", now);
}

// Their order of scheduling then decides among them, and not their rounding.
void merge_ties(EventSet& set, std::uint64_t& dropped) {
  std::vector<PreciseTimer*> tied;
  const std::uint64_t latest = set.front()->time + tie_width;
  for (const auto* entry = set.front(); entry != nullptr && entry->time <= latest;
       entry = set.front()) {
    entry->is_live() ? tied.push_back(static_cast<PreciseTimer*>(entry->timer)) : void(++dropped);
    set.pop();
  }
  // A time that the model gave outright has no residual, and is the truest.
  const auto given = std::ranges::find(tied, 0.0, &PreciseTimer::residual);
  const PreciseTimer chosen = given != tied.end() ? **given : *tied.front();
  for (PreciseTimer* timer : tied) {
    timer->time = chosen.time;
    timer->residual = chosen.residual;
    set.push(timer->time, timer->order, timer);
  }
}

template <class Time>
Time Grid<Time>::snap(Time time) const {
  return snap_to(*this, time);
}

template struct Grid<double>;
template struct Grid<std::int64_t>;

}  // namespace saltus::detail
