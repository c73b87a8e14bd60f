#include "report/html/plots/time_marks.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "report/numbers.hpp"

namespace saltus::report::html {
namespace {

constexpr std::size_t max_stretches = 100;

bool are_alike(const Period& one, const Period& other) {
  return one.label == other.label && one.from == other.from && one.to == other.to;
}

std::string period_label(const Period& period) {
  if (!(period.share < 0.995)) return period.label;
  return clip(period.label, 9, 1) + " (" + percent_text(std::round(100 * period.share) / 100) +
         " of runs)";
}

/// Gives how many are not marked.
std::size_t mark_periods(Plot& plot, const std::vector<Period>& periods, const std::string& style,
                         bool shaded) {
  const std::size_t count = std::min(periods.size(), max_stretches);
  std::map<std::string, std::vector<Range>> by_label;
  for (std::size_t index = 0; index < count; ++index)
    by_label[period_label(periods[index])].push_back({periods[index].from, periods[index].to});
  std::size_t unmarked = periods.size() - count;
  for (const auto& [label, stretches] : by_label) {
    if (!plot.strip(stretches, label, style)) {
      unmarked += stretches.size();
    } else if (shaded) {
      for (const Range& one : stretches) plot.shade(one.low, one.high, style);
    }
  }
  return unmarked;
}

}  // namespace

std::string mark_time(Plot& plot, const Digest& digest, const std::vector<std::size_t>& scenarios) {
  Range warmups;
  for (const std::size_t scenario : scenarios)
    warmups.add(digest.results.scenarios[scenario].warmup);
  if (warmups.high > 0) {
    plot.shade(0, warmups.high, "neutral");
    plot.rule(warmups.high, warmups.low < warmups.high ? "longest warm-up ends" : "warm-up ends",
              "");
  }
  const std::vector<Period>& first = digest.charts(scenarios.at(0)).periods;
  const bool are_common = std::ranges::all_of(scenarios, [&](std::size_t scenario) {
    return std::ranges::equal(digest.charts(scenario).periods, first, are_alike);
  });
  std::size_t unmarked = are_common ? mark_periods(plot, first, "period", true) : 0;
  for (const std::size_t scenario : scenarios) {
    if (!are_common)
      unmarked +=
          mark_periods(plot, digest.charts(scenario).periods, digest.color_of(scenario), false);
  }
  return unmarked == 0 ? "" : "There was no room to mark " + counted(unmarked, "more period") + ".";
}

}  // namespace saltus::report::html
