#include "fitting/arrivals/past_days.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <span>
#include <vector>

#include "base/units.hpp"

namespace saltus::fitting {
namespace {

constexpr std::size_t max_past_arrivals = 300'000;

double opening_of(const Calendar& calendar, long day) {
  return static_cast<double>(day) * seconds_per_day + calendar.edges.front();
}

/// The first and the last may have been watched only in part.
std::vector<long> whole_days(const Calendar& calendar) {
  const double hours = calendar.edges.back() - calendar.edges.front();
  std::vector<long> days = calendar.open_days;
  std::erase_if(days, [&](long day) {
    const double opening = opening_of(calendar, day);
    return std::min(calendar.to, opening + hours) - std::max(calendar.from, opening) < 0.85 * hours;
  });
  return days;
}

void add_past_day(const Calendar& calendar, long day, PastDays& past) {
  const double opening = opening_of(calendar, day);
  const std::span<const double> times(
      std::ranges::lower_bound(calendar.times, opening),
      std::ranges::lower_bound(calendar.times, opening + seconds_per_day));
  ++past.count;
  long last = 0;
  const auto add = [&](long milliseconds, std::size_t count) {
    past.table += fmt::format("{},{},{}\n", past.count,
                              static_cast<double>(milliseconds - last) / 1000, count);
    last = milliseconds;
  };
  for (std::size_t first = 0, next = 1; next <= times.size(); ++next) {
    if (next < times.size() && times[next] == times[first]) continue;
    add(std::lround(1000 * (times[first] - opening)), next - first);
    first = next;
  }
  add(std::lround(1000.0 * seconds_per_day), 0);
}

}  // namespace

bool can_resample(const Calendar& calendar) {
  return calendar.repeats && !calendar.has_only_dates && whole_days(calendar).size() >= 3 &&
         3 * calendar.times.size() <= max_past_arrivals * calendar.open_days.size();
}

PastDays list_past_days(const Calendar& calendar, bool by_weekday) {
  const std::vector<long> days = whole_days(calendar);
  const std::size_t stride = (calendar.times.size() - 1) / max_past_arrivals + 1;
  PastDays past{"day,gap,count\n0,86400.0,0\n"};
  std::size_t seen = 0;
  for (std::size_t weekday = 0; weekday < 7; ++weekday) {
    const std::size_t first = past.count + 1;
    if (by_weekday) seen = 0;
    for (const long day : days) {
      if (weekday_of(day) == weekday && seen++ % stride == 0) add_past_day(calendar, day, past);
    }
    past.choices[weekday] = {first, past.count};
  }
  for (auto& choice : past.choices) {
    if (!by_weekday || choice.first > choice.second) choice = {1, past.count};
  }
  return past;
}

}  // namespace saltus::fitting
