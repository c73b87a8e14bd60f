#include "fitting/arrivals/calendar.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <stdexcept>
#include <tuple>

#include "base/units.hpp"
#include "fitting/arrivals/pauses.hpp"
#include "fitting/wording.hpp"
#include "random/portable_math.hpp"
#include "stats/observations.hpp"

namespace saltus::fitting {
namespace {

constexpr double seconds_per_hour = 3600;

double modulo(double time, double period) { return time - std::floor(time / period) * period; }

double round_width(double least, bool has_unit) {
  for (const double width : {1, 5, 10, 30, 60, 300, 600, 900, 1800, 3600, 7200, 14400, 86400}) {
    if (has_unit && least > 0.5 && width >= least) return width;
  }
  const double power = portable::pow(10, std::floor(std::log10(least)));
  for (const double digit : {1, 2, 5}) {
    if (digit * power >= least) return digit * power;
  }
  return 10 * power;
}

}  // namespace

std::pair<double, double> round_outwards(std::span<const double> times, double step) {
  const std::size_t near = std::min<std::size_t>(times.size() - 1, 20);
  const auto reach = [&](double edge, double inner, double direction) {
    const double lull = 6 * std::abs(edge - inner) / static_cast<double>(near) + step;
    for (const double grid : {3600, 1800, 900, 300, 60, 1}) {
      const double round = direction * std::ceil(direction * edge / grid) * grid;
      if (std::abs(round - edge) <= lull) return round;
    }
    return edge;
  };
  return {reach(times.front(), times[near], -1),
          reach(times.back(), times[times.size() - 1 - near], 1)};
}

std::vector<double> Moments::on_local_clock() const {
  std::vector<double> local = times;
  for (double& time : local) {
    const auto next = std::ranges::upper_bound(clock_changes, time, {}, &input::ClockChange::from);
    if (next != clock_changes.begin()) time += std::prev(next)->lead;
  }
  return local;
}

Calendar::Calendar(const Moments& moments, Stream stream)
    : has_unit(moments.has_unit), times(moments.on_local_clock()) {
  if (!moments.clock_changes.empty()) std::ranges::sort(times);
  const double span = times.back() - times.front();
  if (span <= 0) throw std::invalid_argument("all the arrivals are at the same moment");
  repeats = has_unit && (moments.on_clock || span > 2 * seconds_per_day) &&
            span < 100 * 365 * seconds_per_day;
  std::vector<double> gaps(times.size() - 1);
  for (std::size_t i = 0; i < gaps.size(); ++i) gaps[i] = times[i + 1] - times[i];
  step = stats::find_step(gaps);
  if (repeats && step >= seconds_per_hour && modulo(times[0], seconds_per_hour) == 0) {
    has_only_dates = step >= seconds_per_day && modulo(times[0], seconds_per_day) == 0;
    for (double& time : times)
      time += stream.uniform() * (has_only_dates ? seconds_per_day : seconds_per_hour);
    std::ranges::sort(times);
    step = 0;
  }
  // Anything coarser is more likely a schedule than a way of writing times down.
  step = std::min(step, has_unit ? 60.0 : 1.0);
  if (repeats) {
    divide_into_hours();
  } else {
    divide_evenly();
  }
  find_open_days();
  if (repeats && !has_only_dates) pauses = find_pauses(*this);
  divide_at_pauses();
  fill_cells();
}

void Calendar::divide_evenly() {
  const auto count = static_cast<double>(times.size());
  const double span = times.back() - times.front();
  const bool counts_from_zero = times.front() >= 0 && times.front() < span / 10;
  from = counts_from_zero ? 0 : times.front() - span / (count - 1);
  to = times.back();
  double width = round_width((to - from) / std::clamp(count / 10, 1.0, 24.0), has_unit);
  if (has_unit && to - from >= 3 * seconds_per_hour) width = std::max(width, seconds_per_hour);
  edges = {from};
  for (int part = 1; from + (part + 0.5) * width < to; ++part) edges.push_back(from + part * width);
  edges.push_back(to);
}

void Calendar::divide_into_hours() {
  std::vector<double> clock(times.size());
  std::ranges::transform(times, clock.begin(), [](double t) { return modulo(t, seconds_per_day); });
  std::ranges::sort(clock);
  std::size_t opening = 0;
  double lull = clock.front() + seconds_per_day - clock.back();
  for (std::size_t i = 1; i < clock.size(); ++i) {
    if (clock[i] - clock[i - 1] <= lull) continue;
    lull = clock[i] - clock[i - 1];
    opening = i;
  }
  const double expected = static_cast<double>(clock.size()) * lull / (seconds_per_day - lull);
  closes =
      !has_only_dates && lull >= 3 * seconds_per_hour && expected > 10 && lull < seconds_per_day;
  std::pair<double, double> hours{0, seconds_per_day};
  if (closes) {
    for (std::size_t i = 0; i < opening; ++i) clock[i] += seconds_per_day;
    std::ranges::rotate(clock, clock.begin() + static_cast<std::ptrdiff_t>(opening));
    hours = round_outwards(clock, step);
  }
  edges = {hours.first};
  for (auto hour = static_cast<int>(hours.first / seconds_per_hour) + 1;
       !has_only_dates && hour * seconds_per_hour < hours.second; ++hour)
    edges.push_back(hour * seconds_per_hour);
  edges.push_back(hours.second);
  std::tie(from, to) = round_outwards(times, step);
  if (has_only_dates) std::tie(from, to) = std::pair(from - seconds_per_day, to + seconds_per_day);
  from = std::max(from, static_cast<double>(day_of(times.front())) * seconds_per_day + edges[0]);
  to = std::min(to, static_cast<double>(day_of(times.back())) * seconds_per_day + edges.back());
}

// An empty day is taken as closed only where days are too busy for one to be empty by chance.
void Calendar::find_open_days() {
  for (const double time : times) {
    if (open_days.empty() || day_of(time) != open_days.back()) open_days.push_back(day_of(time));
  }
  const long first = open_days.front();
  const auto days = static_cast<std::size_t>(open_days.back() - first + 1);
  if (times.size() < 6 * open_days.size()) {
    open_days.resize(days);
    for (std::size_t i = 0; i < days; ++i) open_days[i] = first + static_cast<long>(i);
  }
  closed_days = days - open_days.size();
  closed_weekdays.fill(days >= 7);
  for (const long day : open_days) closed_weekdays[weekday_of(day)] = false;
}

// Where some day of the week always pauses within an hour, that hour becomes two parts.
void Calendar::divide_at_pauses() {
  constexpr double grid = 300;
  std::array<int, 7> days{};
  for (const long day : open_days) ++days[weekday_of(day)];
  std::map<std::pair<std::size_t, long>, int> paused;
  for (const Pause& pause : pauses) {
    const double midnight = static_cast<double>(pause.day) * seconds_per_day;
    for (auto slot = std::lround(std::ceil((pause.from - midnight) / grid));
         static_cast<double>(slot + 1) * grid <= pause.to - midnight; ++slot)
      ++paused[{weekday_of(pause.day), slot}];
  }
  std::erase_if(paused, [&](const auto& each) { return each.second < days[each.first.first]; });
  std::set<double> all(edges.begin(), edges.end());
  for (const auto& [place, count] : paused) {
    const auto& [weekday, slot] = place;
    const double start = static_cast<double>(slot) * grid;
    if (!paused.contains({weekday, slot - 1}) && start >= edges.front() + grid) all.insert(start);
    if (!paused.contains({weekday, slot + 1}) && start + 2 * grid <= edges.back())
      all.insert(start + grid);
  }
  edges.assign(all.begin(), all.end());
}

void Calendar::fill_cells() {
  paused_parts.fill(std::vector<bool>(parts()));
  std::size_t next = 0;
  const auto add = [&](Cell cell, bool takes_its_end) {
    if (cell.to <= cell.from) return;
    cell.first = next;
    while (next < times.size() &&
           (times[next] < cell.to || (takes_its_end && times[next] == cell.to)))
      ++next;
    cell.count = next - cell.first;
    cells.push_back(cell);
  };
  for (const long day : open_days) {
    const double midnight = static_cast<double>(day) * seconds_per_day;
    for (std::size_t part = 0; part < parts(); ++part) {
      double start = std::max(from, midnight + edges[part]);
      const double end = std::min(to, midnight + edges[part + 1]);
      for (auto pause = std::ranges::upper_bound(pauses, start, {}, &Pause::to);
           pause != pauses.end() && pause->from <= end; ++pause) {
        add({day, part, start, pause->from}, true);
        start = pause->to;
        if (pause->from < end) paused_parts[weekday_of(day)][part] = true;
      }
      add({day, part, start, end}, end == to || (closes && part + 1 == parts()));
    }
  }
}

long Calendar::day_of(double time) const {
  return repeats ? static_cast<long>(std::floor((time - edges[0]) / seconds_per_day)) : 0;
}

std::optional<std::size_t> Calendar::part_of(double time) const {
  const auto after =
      std::ranges::upper_bound(edges, time - static_cast<double>(day_of(time)) * seconds_per_day);
  if (after == edges.begin() || after == edges.end()) return std::nullopt;
  return static_cast<std::size_t>(after - edges.begin()) - 1;
}

bool Calendar::closed_between(double earlier, double later) const {
  const long days = day_of(later) - day_of(earlier);
  const auto pause = std::ranges::lower_bound(pauses, earlier, {}, &Pause::from);
  return (closes && days > 0) || (closed_days > 0 && days > 1) ||
         (pause != pauses.end() && pause->to <= later);
}

std::string Calendar::key_at(Cycle cycle, std::size_t weekday, double edge) const {
  if (cycle == Cycle::none) {
    const double time = edge - from;
    using enum TimeUnit;
    if (!has_unit) return amount_text(time, {}, 10);
    if (modulo(time, seconds_per_hour) == 0) return amount_text(time / seconds_per_hour, hours, 10);
    return modulo(time, 60) == 0 ? amount_text(time / 60, minutes, 10)
                                 : amount_text(time, seconds, 10);
  }
  const bool weekly = cycle == Cycle::week;
  const double time = static_cast<double>(weekday) * seconds_per_day + edge;
  const ClockTime clock{modulo(time, weekly ? seconds_per_week : seconds_per_day), weekly};
  return fmt::format("\"{}\"", clock.to_string());
}

}  // namespace saltus::fitting
