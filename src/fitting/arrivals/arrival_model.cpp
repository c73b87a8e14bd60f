#include "fitting/arrivals/arrival_model.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>

#include "fitting/arrivals/arrivals.hpp"
#include "fitting/arrivals/past_days.hpp"
#include "fitting/arrivals/poisson.hpp"
#include "fitting/distributions/law.hpp"
#include "random/special.hpp"

namespace saltus::fitting {
namespace {

using Pattern = ArrivalModel::Pattern;

/// How the counts stray from what the rates expect.
struct Scatter {
  double day_sd = 0;   ///< 0 unless whole days differ by more than chance.
  stats::Test within;  ///< The variance in each hour over chance's, given the day's total.

  double pearson = 0;  ///< Of the days' totals.
  double freedom = 0;

  [[nodiscard]] bool is_lumpy() const {
    return std::abs(within.statistic - 1) > 0.3 && within.p_value.value_or(1) < 0.001;
  }
};

Scatter measure_scatter(const Calendar& calendar, const ArrivalProfile& profile) {
  if (!calendar.repeats) return {};
  std::map<long, std::pair<double, double>> days;  // The count, and what was expected.
  for (const Calendar::Cell& cell : calendar.cells) {
    days[cell.day].first += static_cast<double>(cell.count);
    days[cell.day].second += expected_count(calendar, profile, cell);
  }
  std::erase_if(days, [](const auto& day) { return day.second.second <= 0; });
  const double levels =
      profile.by_weekday ? static_cast<double>(std::ranges::count(calendar.closed_weekdays, false))
                         : 1;
  const double freedom = static_cast<double>(days.size()) - levels;
  if (freedom < 2) return {};
  double pearson = 0;
  double excess = 0;
  double weight = 0;
  for (const auto& [day, counts] : days) {
    const auto [count, expected] = counts;
    pearson += portable::square(count - expected) / expected;
    excess += portable::square(count - expected) - expected * freedom / (freedom + levels);
    weight += expected * expected;
  }
  Scatter scatter{.pearson = pearson, .freedom = freedom};
  if (stats::chi_squared_p_value(pearson, freedom) < 0.001 && excess > 1e-4 * weight)
    scatter.day_sd = std::sqrt(excess / weight);
  double within = 0;
  double cells = -freedom - levels * static_cast<double>(profile.varies ? calendar.parts() : 1);
  for (const Calendar::Cell& cell : calendar.cells) {
    const auto day = days.find(cell.day);
    if (day == days.end()) continue;
    const double expected =
        expected_count(calendar, profile, cell) * day->second.first / day->second.second;
    if (expected <= 0) continue;
    within += portable::square(static_cast<double>(cell.count) - expected) / expected;
    ++cells;
  }
  if (cells < 5 || calendar.times.size() < calendar.cells.size()) return scatter;
  const double above = stats::chi_squared_p_value(within, cells);
  scatter.within = {within / cells, 2 * std::min(above, 1 - above)};
  return scatter;
}

/// `allowance` is a share of the gaps that may be amiss.
bool is_unevenly_spaced(const ArrivalProfile& profile, double allowance = 0) {
  return profile.spacing.p_value.value_or(1) < 0.001 &&
         profile.spacing.statistic > 0.02 + allowance;
}

void take_rates(ArrivalModel& model, const Calendar& calendar, const ArrivalProfile& profile) {
  model.rates = profile.varies ? profile.timetable : profile.steady;
  model.observations = calendar.times.size();
}

/// Where days are busy or quiet at random, a few Mondays will differ from a few Tuesdays. The days
/// of the week keep their own rates only if they differ by more than that.
void take_busy_days(ArrivalModel& model, const Scatter& scatter, const DataSource& source) {
  model.day_sd = scatter.day_sd;
  if (scatter.day_sd == 0 || !model.profile.by_weekday || source.cycle()) return;
  const ArrivalProfile pooled =
      profile_arrivals(model.calendar, {}, Stream(source.settings().seed, 0, "spacing"), true);
  const Scatter wider = measure_scatter(model.calendar, pooled);
  const double between = (wider.pearson - scatter.pearson) / (scatter.pearson / scatter.freedom);
  if (stats::chi_squared_p_value(between, wider.freedom - scatter.freedom) < 0.002 ||
      wider.within.statistic > scatter.within.statistic + 0.15)
    return;
  take_rates(model, model.calendar, pooled);
  model.day_sd = wider.day_sd;
}

/// Whether those who come within `reach` seconds of the one before make groups that are Poisson.
bool take_groups(ArrivalModel& model, const Moments& moments, double reach, std::uint64_t seed) {
  Moments firsts{
      {}, moments.has_unit, moments.on_clock, moments.has_weekdays, moments.clock_changes};
  std::vector<double> sizes;
  for (std::size_t i = 0; i < moments.times.size(); ++i) {
    if (i == 0 || moments.times[i] - moments.times[i - 1] > reach) {
      firsts.times.push_back(moments.times[i]);
      sizes.push_back(0);
    }
    ++sizes.back();
  }
  const double mean = static_cast<double>(moments.times.size()) / static_cast<double>(sizes.size());
  const double rate = model.profile.mean_rate / mean / (model.profile.per_hour ? 3600 : 1);
  const double merged = rate * std::max(reach, model.calendar.step);
  if (sizes.size() < 20 || mean < 1.05 + merged || merged > 0.15) return false;
  const stats::Observations spread(std::move(sizes), {});
  if (spread.entries.size() > 30) return false;
  const Calendar calendar(firsts, Stream(seed, 0, "calendar"));
  const ArrivalProfile profile = profile_arrivals(calendar, {}, Stream(seed, 0, "spacing"));
  const Scatter scatter = measure_scatter(calendar, profile);
  if (is_unevenly_spaced(profile, merged) || scatter.is_lumpy() ||
      calendar.repeats != model.calendar.repeats)
    return false;
  take_rates(model, calendar, profile);
  model.pattern = Pattern::groups;
  model.day_sd = scatter.day_sd;
  model.group = spread.entries.size() == 1
                    ? amount_text(mean)
                    : with_observations(spell_empirical(spread.entries, {}), model.observations);
  model.guess.message =
      fmt::format("Arrivals come in groups, of {} on average, and the groups come at random.",
                  amount_text(mean, {}, 3));
  return true;
}

/// In what way no rate does the arrivals justice; empty if one does.
std::string find_pattern(const ArrivalModel& model, const Scatter& scatter) {
  const stats::Test surges = test_surges(model.calendar);
  const bool is_steady = scatter.is_lumpy() && scatter.within.statistic < 1;
  if (is_steady || (is_unevenly_spaced(model.profile) && !model.profile.is_bunched))
    return "are more regular than chance, as if they were booked";
  if (is_unevenly_spaced(model.profile)) return "come in bunches";
  if (scatter.is_lumpy()) return "surge at different hours on different days";
  return surges.statistic > 1.5 && *surges.p_value < 0.0002 ? "surge within the hour" : "";
}

void choose_pattern(ArrivalModel& model, const Moments& moments, const DataSource& source) {
  const Scatter scatter = measure_scatter(model.calendar, model.profile);
  const std::string pattern = model.calendar.has_only_dates ? "" : find_pattern(model, scatter);
  const std::optional<std::size_t> asked = source.choice("pattern", {"rate", "days"});
  const bool has_days = can_resample(model.calendar);
  if (asked == 1 && !has_days) {
    throw InputError(source.option("pattern")->location(), "this log has no days to resample",
                     "it takes three whole days, with times, of at most 100,000 arrivals each");
  }
  model.guess = {"arrivals", "Arrivals come at random, at the log's rates.", "--pattern days"};
  if (!asked && is_unevenly_spaced(model.profile) && model.profile.is_bunched) {
    for (const double reach : {0, 2, 10, 30, 60}) {
      if ((reach == 0 || moments.has_unit) &&
          take_groups(model, moments, reach, source.settings().seed))
        return;
    }
  }
  if (asked == 1 || (!asked && !pattern.empty() && has_days)) {
    model.pattern = Pattern::days;
    model.guess.flag = "--pattern rate";
    model.guess.message = (pattern.empty() ? "As asked, " : "Arrivals " + pattern + ", so ") +
                          std::string("each day repeats the arrivals of one of the log's days.");
    return;
  }
  model.is_faithful = pattern.empty() && (!asked || scatter.day_sd == 0);
  if (!asked) take_busy_days(model, scatter, source);
  if (!pattern.empty())
    model.guess.message += " The log's " + pattern + ", and the model's do not.";
}

}  // namespace

ArrivalModel model_arrivals(const Moments& moments, const DataSource& source) {
  const std::uint64_t seed = source.settings().seed;
  ArrivalModel model{Calendar(moments, Stream(seed, 0, "calendar"))};
  model.profile = profile_arrivals(model.calendar, source.cycle(), Stream(seed, 0, "spacing"));
  take_rates(model, model.calendar, model.profile);
  choose_pattern(model, moments, source);
  if (!can_resample(model.calendar)) model.guess.flag.clear();
  if (model.day_sd == 0) return model;
  model.guess.value = model.day_sd;
  model.guess.flag = "--pattern rate";
  model.guess.message += fmt::format(
      " Whole days are busier or quieter than chance allows, by {:.0f}% (a standard deviation).",
      100 * model.day_sd);
  return model;
}

}  // namespace saltus::fitting
