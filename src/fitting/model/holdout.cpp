#include "fitting/model/holdout.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/text.hpp"
#include "base/units.hpp"
#include "saltus/stats/interval.hpp"

namespace saltus::fitting {
namespace {

void add_range(Comparison& row, std::vector<double> runs) {
  if (runs.empty()) return;
  const stats::Observations spread(std::move(runs), {});
  row.low = spread.quantile(0.025);
  row.high = spread.quantile(0.975);
  if (spread.count >= 40 || spread.count < 2) return;
  // The extremes of so few runs hold well under 95% of them.
  const double reach = (2 + 4 / (spread.count - 1)) * spread.sd;
  row.low = std::min(row.low, std::max(spread.mean - reach, 0.0));
  row.high = std::max(row.high, spread.mean + reach);
  if (row.quantity == Quantity::share) row.high = std::min(row.high, 1.0);
}

/// The earlier part was itself a sample, so its model is out by chance too.
double widening_of(const Holdout& holdout) {
  return std::sqrt(1 + static_cast<double>(holdout.later) /
                           std::max(1.0, static_cast<double>(holdout.earlier)));
}

}  // namespace

std::optional<double> holdout_cut(const Calendar& calendar) {
  const std::vector<double>& times = calendar.times;
  if (times.size() < 100) return std::nullopt;
  double cut = times[2 * times.size() / 3];
  if (calendar.repeats) {
    if (calendar.open_days.size() < 2) return std::nullopt;
    const long first = calendar.open_days.front();
    const long days = calendar.open_days.back() - first + 1;
    const long period = days >= 11 ? 7 : 1;
    const double periods =
        ((cut - calendar.edges[0]) / seconds_per_day - static_cast<double>(first)) /
        static_cast<double>(period);
    const long day = first + period * std::clamp(std::lround(periods), 1L, (days - 1) / period);
    cut = static_cast<double>(day) * seconds_per_day + calendar.edges[0];
  }
  const auto later = std::ranges::lower_bound(times, cut);
  if (later - times.begin() < 30 || times.end() - later < 30 || *later == times.back() ||
      times.front() == *(later - 1))
    return std::nullopt;
  return cut;
}

Moments moments_beside(const Moments& moments, double cut, bool before) {
  Moments part{{}, moments.has_unit, moments.on_clock, moments.has_weekdays, moments.clock_changes};
  const std::vector<double> local = moments.on_local_clock();
  for (std::size_t i = 0; i < local.size(); ++i) {
    if ((local[i] < cut) == before) part.times.push_back(moments.times[i]);
  }
  // A part of under two days must still be divided into days, as the whole was.
  part.on_clock = part.on_clock || (part.has_unit && !local.empty() &&
                                    local.back() - local.front() > 2 * seconds_per_day);
  return part;
}

Comparison compare(Comparison row, std::vector<double> runs) {
  row.simulated = student_interval(runs);
  add_range(row, std::move(runs));
  return row;
}

Comparison compare(Comparison row, const ScenarioResults& simulated) {
  const MetricResults& metric = simulated[row.metric];
  row.simulated = metric;
  std::vector<double> runs;
  for (const std::optional<double>& value : metric.values) {
    if (value) runs.push_back(*value);
  }
  add_range(row, std::move(runs));
  return row;
}

void mark_differences(Holdout& holdout, double slack, double step) {
  // There are several comparisons, so each is held to about 99%.
  const double widening = 1.3 * widening_of(holdout);
  for (Comparison& row : holdout.comparisons) {
    const double mean = row.simulated.mean.value_or(0);
    const double gap = std::abs(row.observed - mean);
    const double reach = widening * (row.observed > mean ? row.high - mean : mean - row.low);
    const double least = row.quantity == Quantity::time
                             ? slack + (row.metric.find(".p") == std::string::npos ? 0 : step)
                         : row.quantity == Quantity::share ? 0.01
                                                           : 0;
    row.off = gap > std::max({reach, 0.1 * std::abs(row.observed), least});
  }
}

void note_demand(Holdout& holdout, const Comparison& arrived) {
  const double expected = arrived.simulated.mean.value_or(0);
  const double ratio = arrived.observed / expected;
  const double reach = ratio > 1 ? arrived.high - expected : expected - arrived.low;
  const bool is_usual = std::abs(arrived.observed - expected) <= widening_of(holdout) * reach;
  if (expected <= 0 || is_usual || std::abs(ratio - 1) < 0.02) return;
  holdout.findings.push_back(
      {"demand_changed", "",
       fmt::format(
           "The later part had {:.0f}% {} arrivals than the earlier leads one to expect; if that "
           "lasts, model the latest weeks alone, with --where.",
           100 * std::abs(ratio - 1), ratio > 1 ? "more" : "fewer")});
}

void conclude(Holdout& holdout, const std::string& doubt) {
  std::vector<std::string> faults;
  bool is_weak = false;
  for (const Comparison& row : holdout.comparisons) {
    const double mean = row.simulated.mean.value_or(0);
    is_weak = is_weak || (&row == holdout.comparisons.data() && row.high > 3 * row.low);
    if (!row.off) continue;
    const char* way = mean > row.observed ? "high" : "low";
    faults.push_back(row.observed > 0 && mean < 3 * row.observed
                         ? fmt::format("'{}' is {:.0f}% too {}", row.label,
                                       100 * std::abs(mean / row.observed - 1), way)
                         : fmt::format("'{}' is far too {}", row.label, way));
  }
  if (faults.size() > 3) {
    faults[2] = fmt::format("{} more measures are off", faults.size() - 2);
    faults.resize(3);
  }
  if (!faults.empty()) {
    holdout.agreement = Agreement::disagrees;
    holdout.conclusion =
        fmt::format("A model of the earlier part of the log does not predict the later part: {}.",
                    list_words(faults, "and"));
  } else if (!doubt.empty()) {
    holdout.agreement = Agreement::inconclusive;
    holdout.conclusion =
        fmt::format("The test on the later part of the log is inconclusive: {}.", doubt);
  } else {
    holdout.agreement = Agreement::agrees;
    holdout.conclusion =
        "A model of the earlier part of the log predicts the later part, to within chance or 10%.";
    if (is_weak) holdout.conclusion += " Its range is wide, so this is a weak test.";
  }
  for (const Warning& finding : holdout.findings) holdout.conclusion += " " + finding.message;
}

Overlay overlay_times(std::string title, std::vector<double> observed,
                      std::vector<double> simulated) {
  Overlay chart{std::move(title), Overlay::Along::time, "Share with at most this", Quantity::share};
  if (observed.empty() || simulated.empty()) return chart;
  std::ranges::sort(observed);
  std::ranges::sort(simulated);
  const double longest =
      std::max(observed[observed.size() * 98 / 100], simulated[simulated.size() * 98 / 100]);
  const auto share = [](const std::vector<double>& values, double time) {
    return static_cast<double>(std::ranges::upper_bound(values, time) - values.begin()) /
           static_cast<double>(values.size());
  };
  constexpr int points = 60;
  for (int i = 0; i <= points && longest > 0; ++i) {
    chart.at.push_back(longest * i / points);
    chart.observed.push_back(share(observed, chart.at.back()));
    chart.simulated.push_back(share(simulated, chart.at.back()));
  }
  return chart;
}

}  // namespace saltus::fitting
