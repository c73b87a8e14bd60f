#include "fitting/arrivals/pauses.hpp"

#include <algorithm>
#include <limits>
#include <span>
#include <tuple>

#include "base/units.hpp"

namespace saltus::fitting {
namespace {

constexpr double shortest_pause = 3600;

/// Arrivals of one day, with no gap that could be a pause.
struct Stretch {
  long day = 0;
  double first = 0;  ///< Its first arrival, and its last.
  double last = 0;
  double from = 0;  ///< The same, rounded outwards.
  double to = 0;
  /// The shortest lull beside it that chance cannot explain. Bursts explain any lull.
  double telling_lull = std::numeric_limits<double>::infinity();
};

Stretch describe_stretch(std::span<const double> times, const Calendar& calendar) {
  Stretch stretch{calendar.day_of(times.front()), times.front(), times.back(), times.front(),
                  times.back()};
  double longest = 0;
  std::size_t gaps = 0;
  for (std::size_t i = 1; i < times.size(); ++i) {
    longest = std::max(longest, times[i] - times[i - 1]);
    gaps += times[i] > times[i - 1] ? 1 : 0;
  }
  if (gaps < 8 || stretch.last - stretch.first < 600) return stretch;
  stretch.telling_lull = std::max(shortest_pause, 5 * longest);
  std::tie(stretch.from, stretch.to) = round_outwards(times, calendar.step);
  return stretch;
}

std::vector<Stretch> list_stretches(const Calendar& calendar) {
  const std::span<const double> times = calendar.times;
  std::vector<Stretch> stretches;
  for (std::size_t first = 0, next = 1; next <= times.size(); ++next) {
    if (next < times.size() && times[next] - times[next - 1] < shortest_pause &&
        calendar.day_of(times[next]) == calendar.day_of(times[first]))
      continue;
    stretches.push_back(describe_stretch(times.subspan(first, next - first), calendar));
    first = next;
  }
  return stretches;
}

/// Whether the nearest days have arrivals in the same hours, but so few that chance may leave none.
bool is_quiet_time(const Calendar::Pause& lull, const Calendar& calendar) {
  // Other days' sessions may start or end a little differently.
  const double margin = std::min(900.0, (lull.to - lull.from) / 4);
  double arrivals = 0;
  double days = 0;
  for (int shift = -14; shift <= 14; ++shift) {
    const auto place = [&](double time) {
      return std::ranges::lower_bound(calendar.times, time + shift * seconds_per_day);
    };
    const auto count = static_cast<double>(place(lull.to - margin) - place(lull.from + margin));
    arrivals += count;
    days += count > 0 ? 1 : 0;
  }
  return arrivals < 10 * days;
}

}  // namespace

std::vector<Calendar::Pause> find_pauses(const Calendar& calendar) {
  const std::vector<Stretch> stretches = list_stretches(calendar);
  std::vector<Calendar::Pause> pauses;
  const auto add = [&](const Calendar::Pause& lull) {
    if (lull.to - lull.from >= shortest_pause / 2 && !is_quiet_time(lull, calendar))
      pauses.push_back(lull);
  };
  for (std::size_t i = 1; i < stretches.size(); ++i) {
    const Stretch& before = stretches[i - 1];
    const Stretch& after = stretches[i];
    if (before.day == after.day) {
      if (after.first - before.last >= std::max(before.telling_lull, after.telling_lull))
        add({before.day, before.to, after.from});
      continue;
    }
    const double closing =
        static_cast<double>(before.day) * seconds_per_day + calendar.edges.back();
    const double opening =
        static_cast<double>(after.day) * seconds_per_day + calendar.edges.front();
    if (closing - before.last >= before.telling_lull) add({before.day, before.to, closing});
    if (after.first - opening >= after.telling_lull) add({after.day, opening, after.from});
  }
  return pauses;
}

}  // namespace saltus::fitting
