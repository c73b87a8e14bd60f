#include "input/tables/clock_order.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>

#include "base/units.hpp"

namespace saltus::input {
namespace {

/// How far back a row may be that is only out of order: half of the hours that the log covers.
double disorder_limit(const std::vector<double>& times, double most) {
  const auto of_day = [](double time) { return std::fmod(time, seconds_per_day); };
  const auto [earliest, latest] = std::ranges::minmax(times, {}, of_day);
  return std::clamp((of_day(latest) - of_day(earliest)) / 2, 600.0, most);
}

/// 1, or -1 if the newest come first.
double direction_of(const std::vector<double>& times) {
  double balance = 0;
  for (std::size_t i = 1; i < times.size(); ++i)
    balance += times[i] > times[i - 1] ? 2 : (times[i] < times[i - 1] ? -1 : 0);
  return balance < -1 ? -1 : 1;
}

}  // namespace

std::optional<std::size_t> find_clock_going_back(const std::vector<double>& times) {
  const double limit = disorder_limit(times, seconds_per_day / 4);
  const double direction = direction_of(times);
  const auto back = std::ranges::adjacent_find(
      times, [&](double one, double next) { return direction * (one - next) > limit; });
  if (back == times.end()) return std::nullopt;
  return static_cast<std::size_t>(back - times.begin()) + 1;
}

void unfold_weeks(Columns& data, Diagnostics& diagnostics) {
  const auto has_only_days = [](const Column& column) {
    return column.kind == ColumnKind::clock && column.has_days;
  };
  if (!has_only_days(data.columns[0])) return;
  const std::vector<double>& times = data.columns[0].values;
  const double limit = disorder_limit(times, seconds_per_day / 2);
  const double direction = direction_of(times);
  std::vector<double> weeks(times.size());
  for (std::size_t i = 1; i < times.size(); ++i) {
    const double step = direction * (times[i] - times[i - 1]);
    weeks[i] = weeks[i - 1] - direction * std::floor((step + limit) / seconds_per_week);
  }
  const auto turn = std::ranges::adjacent_find(weeks, std::not_equal_to());
  if (turn == weeks.end()) return;
  const Location where = data.location(static_cast<std::size_t>(turn - weeks.begin()) + 1);
  const auto [first, last] = std::ranges::minmax(weeks);
  const double count = last - first + 1;
  // Shuffled rows go back every other time.
  if (static_cast<double>(times.size()) < 3 * count) {
    diagnostics.warning(where, "no_dates",
                        "the day or time goes back here, but the rows are in no clear order and "
                        "have no dates, so all are taken to be in one week",
                        "if they are not, give the time as 'Date + Time'");
    return;
  }
  for (Column& column : data.columns) {
    for (std::size_t i = 0; i < weeks.size() && has_only_days(column); ++i)
      column.values[i] += (weeks[i] - first) * seconds_per_week;
  }
  diagnostics.warning(
      where, "no_dates",
      fmt::format(
          "there are no dates, so a new week was taken to start here, and wherever else the "
          "day or time goes back: {} weeks in all",
          count),
      "if the rows are of one week, sort them by day and time; or give the time as 'Date + Time'");
}

std::vector<ClockChange> find_clock_changes(const std::vector<double>& moments,
                                            const std::vector<float>& offsets) {
  if (std::ranges::adjacent_find(offsets, std::not_equal_to()) == offsets.end()) return {};
  std::vector<std::uint32_t> order(moments.size());
  std::iota(order.begin(), order.end(), 0);
  std::erase_if(order, [&](std::uint32_t row) { return std::isnan(moments[row]); });
  std::ranges::sort(order, {}, [&](std::uint32_t row) { return std::pair(moments[row], row); });
  std::vector<ClockChange> changes;
  for (std::size_t i = 1; i < order.size(); ++i) {
    if (offsets[order[i]] == offsets[order[i - 1]]) continue;
    const ClockChange change{moments[order[i]], offsets[order[i]] - offsets[order[0]]};
    if (std::abs(change.lead) > 3600 ||
        (!changes.empty() && change.from - changes.back().from < seconds_per_week))
      return {};
    changes.push_back(change);
  }
  return changes;
}

}  // namespace saltus::input
