#include "fitting/arrivals/poisson.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include "random/portable_math.hpp"
#include "random/special.hpp"

namespace saltus::fitting {
namespace {

/// Given their number, Poisson arrivals in a cell are uniform over it, whatever its rate. The
/// chance of each gap, given those before it, is then uniform too, and independent of the others.
/// Rounded times are first spread at random over their steps.
std::vector<double> gap_chances(const Calendar& calendar, Stream& stream) {
  std::vector<double> chances;
  std::vector<double> times;
  for (const Calendar::Cell& cell : calendar.cells) {
    times.clear();
    for (std::size_t i = cell.first; i < cell.first + cell.count; ++i) {
      const double time = calendar.times[i] + calendar.step * stream.uniform();
      if (time < cell.to) times.push_back(time);
    }
    std::ranges::sort(times);
    double last = cell.from;
    auto left = static_cast<double>(times.size());
    for (const double time : times) {
      chances.push_back(1 - portable::pow((cell.to - time) / (cell.to - last), left--));
      last = time;
    }
  }
  std::ranges::sort(chances);
  return chances;
}

struct Spacing {
  stats::Test test;
  bool is_bunched = false;
};

Spacing test_spacing(const std::vector<double>& chances) {
  const auto count = static_cast<double>(chances.size());
  double gap = 0;
  double spread = 0;
  double passed = 0;
  for (const double chance : chances) {
    gap = std::max({gap, chance - passed / count, (passed + 1) / count - chance});
    spread += portable::square(chance - 0.5);
    ++passed;
  }
  if (count < 20) return {{gap}};
  return {{gap, stats::kolmogorov_p_value(gap, count)}, spread > count / 12};
}

std::optional<stats::Test> test_dispersion(const Calendar& calendar,
                                           const std::function<double(const Calendar::Cell&)>& rate,
                                           std::size_t estimated_rates) {
  double statistic = 0;
  double freedom = -static_cast<double>(estimated_rates);
  for (const Calendar::Cell& cell : calendar.cells) {
    const double expected = rate(cell) * (cell.to - cell.from);
    if (expected <= 0) continue;
    statistic += portable::square(static_cast<double>(cell.count) - expected) / expected;
    ++freedom;
  }
  // With less than an arrival to a cell, the statistic is far from chi-squared.
  if (freedom < 5 || calendar.times.size() < calendar.cells.size()) return std::nullopt;
  const double above = stats::chi_squared_p_value(statistic, freedom);
  return stats::Test{statistic / freedom, 2 * std::min(above, 1 - above)};
}

/// Even gaps shorten queues only if the counts over longer times are as steady as chance, or more.
const char* judge_even_arrivals(const Calendar& calendar, const ArrivalProfile& profile,
                                std::string& fault) {
  const stats::Test surges = test_surges(calendar);
  const stats::Test days = profile.dispersion.value_or(stats::Test{0, 1});
  if (surges.statistic > 1.2 && *surges.p_value < 0.005) {
    fault += ", yet they surge within the hour";
    return "may well understate";
  }
  if (days.statistic > 1.2 && *days.p_value < 0.005) {
    fault += ", yet their numbers swing from day to day";
    return "may well understate";
  }
  return std::max(surges.statistic, days.statistic) > 1.2 ? "may misjudge"
                                                          : "will tend to overstate";
}

}  // namespace

stats::Test test_surges(const Calendar& calendar) {
  stats::Test worst{0, 1};
  for (const std::size_t pieces : {2, 3, 4, 6, 12}) {
    double statistic = 0;
    double freedom = 0;
    std::vector<double> counts;
    for (const Calendar::Cell& cell : calendar.cells) {
      if (cell.count < 2) continue;
      counts.assign(pieces, 0);
      for (std::size_t i = cell.first; i < cell.first + cell.count; ++i) {
        const double share = std::max(calendar.times[i] - cell.from, 0.0) / (cell.to - cell.from);
        ++counts[std::min(static_cast<std::size_t>(share * static_cast<double>(pieces)),
                          pieces - 1)];
      }
      const double expected = static_cast<double>(cell.count) / static_cast<double>(pieces);
      for (const double count : counts) statistic += portable::square(count - expected) / expected;
      freedom += static_cast<double>(pieces - 1);
    }
    if (freedom == 0) continue;
    worst = {std::max(worst.statistic, statistic / freedom),
             std::min(*worst.p_value, stats::chi_squared_p_value(statistic, freedom))};
  }
  return worst;
}

void judge_poisson(const Calendar& calendar,
                   const std::function<double(const Calendar::Cell&)>& rate,
                   std::size_t estimated_rates, Stream stream, ArrivalProfile& profile) {
  const Spacing spacing = test_spacing(gap_chances(calendar, stream));
  profile.spacing = spacing.test;
  profile.is_bunched = spacing.is_bunched;
  profile.dispersion = test_dispersion(calendar, rate, estimated_rates);
  if (!spacing.test.p_value) {
    profile.conclusion = "There are too few arrivals to say whether Poisson is plausible.";
    return;
  }
  const double ratio = profile.dispersion ? profile.dispersion->statistic : 1;
  std::string fault;
  bool is_wilder = ratio > 1;
  if (*spacing.test.p_value < 0.005 && spacing.test.statistic > 0.02) {
    fault = spacing.is_bunched ? "arrivals come in bunches" : "arrivals are too evenly spaced";
    is_wilder = spacing.is_bunched;
  } else if (std::abs(ratio - 1) > 0.2 && *profile.dispersion->p_value < 0.005) {
    fault = fmt::format(
        "from day to day, the count in a given hour has {:.2g} times the variance "
        "that chance would give it",
        ratio);
  }
  profile.poisson = fault.empty();
  profile.conclusion = "Poisson arrivals are plausible.";
  if (fault.empty()) return;
  const char* effect =
      is_wilder ? "will tend to understate" : judge_even_arrivals(calendar, profile, fault);
  profile.conclusion = fmt::format(
      "Poisson arrivals are not plausible: {}. A model with 'rate' {} waits; replaying the times "
      "as a trace keeps their pattern.",
      fault, effect);
}

}  // namespace saltus::fitting
