#include "fitting/distributions/censored.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>

#include "random/portable_math.hpp"
#include "random/special.hpp"
#include "stats/nelder_mead.hpp"

namespace saltus::fitting {
namespace {

using Ends = Lifetime::Ends;

/// The times, counted in bins that are at least a step of their rounding wide.
struct LifeTable {
  struct Row {
    double from = 0;
    double time = 0;  ///< The mean of those in the bin.
    double to = 0;
    std::array<double, 3> counts{};  ///< By `Ends`.
    double at_risk = 0;
    double survival = 1;  ///< Kaplan and Meier's, at `to`.

    [[nodiscard]] double count(Ends ends) const { return counts[static_cast<std::size_t>(ends)]; }
  };

  explicit LifeTable(std::span<const Lifetime> times) {
    std::vector<double> some;
    for (std::size_t i = 0; i < times.size(); i += times.size() / 5000 + 1)
      some.push_back(times[i].time);
    const double step = stats::find_step(some);
    std::erase(some, 0.0);
    std::ranges::sort(some);
    width = some.empty() ? 1 : some[some.size() / 2] / 50;
    if (step > 0) width = step * std::ceil(width / step);
    std::map<double, Row> bins;
    for (const Lifetime& each : times) {
      // The bins widen in the tail, which keeps them few.
      const double size =
          width *
          std::exp2(std::max(0.0, std::ceil(std::log2((each.time + step / 2) / width / 64))));
      const double from = std::floor((each.time + step / 2) / size) * size - step / 2;
      Row& row = bins.try_emplace(from, Row{std::max(from, 0.0), 0, from + size}).first->second;
      row.time += each.time;
      ++row.counts[static_cast<std::size_t>(each.ends)];
      (each.ends == Ends::earlier ? unseen : total) += 1;
      events += each.ends == Ends::later ? 0 : 1;
      exposure += each.ends == Ends::earlier ? each.time / 2 : each.time;
    }
    double left = total;
    double survival = 1;
    for (auto& [from, row] : bins) {
      row.time /= row.counts[0] + row.counts[1] + row.counts[2];
      // Those who were served within a bin were at risk for only part of it.
      const double passed =
          row.time > 0 ? std::clamp((row.to - row.time) / (row.to - row.from), 0.0, 1.0) : 1;
      row.at_risk = left - passed * row.count(Ends::later);
      if (row.at_risk > 0) survival *= 1 - row.count(Ends::then) / row.at_risk;
      row.survival = survival;
      left -= row.count(Ends::then) + row.count(Ends::later);
      rows.push_back(row);
    }
    exposure = std::max(exposure, width / 2);
  }

  std::vector<Row> rows;
  double width = 0;
  double total = 0;
  double unseen = 0;  ///< Those that ended at some earlier time. They are not in `total`.
  double events = 0;
  double exposure = 0;
};

double censored_likelihood(const stats::Curve& curve, const LifeTable& table) {
  if (!curve.is_valid()) return NAN;
  double sum = 0;
  const auto add = [&](double count, double chance) {
    sum += count * portable::log(std::max(chance, 1e-12));
  };
  for (const LifeTable::Row& row : table.rows) {
    if (const double count = row.count(Ends::then); count > 0)
      add(count, curve.tails(row.from).above - curve.tails(row.to).above);
    if (const double count = row.count(Ends::later); count > 0)
      add(count, curve.tails(row.time).above);
    if (const double count = row.count(Ends::earlier); count > 0)
      add(count, curve.tails(std::max(row.time, row.to / 2)).below);
  }
  return sum;
}

std::pair<stats::Curve, double> fit_censored_family(stats::Family family, const LifeTable& table) {
  const double mean = table.exposure / table.events;
  const auto curve_at = [&](const stats::Point& point) -> stats::Curve {
    const double scale = mean * portable::exp(point[0]);
    const double shape = portable::exp(std::clamp(point[1], -1.5, 4.0));
    if (family == stats::Family::exponential) return {family, {scale}};
    if (family == stats::Family::lognormal) return {family, {portable::log(scale), 1 / shape}};
    return {family, {shape, family == stats::Family::gamma ? scale / shape : scale}};
  };
  const stats::Peak peak = stats::nelder_mead(
      [&](const stats::Point& point) { return censored_likelihood(curve_at(point), table); }, {},
      parameter_count(family), 0.3, 1e-3);
  // Two parameters must earn their place by more than AIC asks, as the tail is never seen.
  return {curve_at(peak.at), peak.height - 2 * static_cast<double>(parameter_count(family))};
}

/// Whether its share that has ended is always the estimate's: within a tenth of that share or half
/// a point, or within three standard errors by Greenwood's formula.
bool follows_estimate(const stats::Curve& curve, const LifeTable& table) {
  double variance = 0;
  return std::ranges::all_of(table.rows, [&](const LifeTable::Row& row) {
    const double events = row.count(Ends::then);
    if (row.at_risk < 30 || events >= row.at_risk) return true;
    variance += events / (row.at_risk * (row.at_risk - events));
    const double error = 3 * row.survival * std::sqrt(variance) + 3 / row.at_risk;
    const double allowed = std::clamp(0.1 * (1 - row.survival), 0.005, 0.03);
    return std::abs(curve.tails(row.to).above - row.survival) <= std::max(error, allowed);
  });
}

CensoredLaw spell_estimate(const LifeTable& table, Unit unit) {
  std::vector<stats::Observations::Entry> masses;
  double survival = 1;
  double last = 0;
  double late = 0;
  std::optional<double> median;
  for (const LifeTable::Row& row : table.rows) {
    if (row.at_risk < 20 && !masses.empty()) break;
    if (row.survival < survival) masses.push_back({row.time, 100 * (survival - row.survival)});
    survival = row.survival;
    last = row.to;
    if (row.at_risk >= 60) late = row.to;
    if (!median && survival <= 0.5) median = row.time;
  }
  // The hazard among the last 60 goes on.
  double events = 0.5;
  double exposure = table.width;
  for (const LifeTable::Row& row : table.rows) {
    if (row.time <= late) continue;
    events += row.count(Ends::then);
    exposure += (row.count(Ends::then) + row.count(Ends::later)) * (row.time - late);
  }
  const auto count = static_cast<std::size_t>(table.events);
  std::string expression = with_observations(spell_empirical(masses, unit), count);
  if (survival > 1e-3) {
    expression =
        fmt::format("if({}, {} + exponential(mean={}), {})",
                    with_observations("bernoulli(" + amount_text(survival) + ")", count),
                    amount_text(last, unit), amount_text(exposure / events, unit, 3), expression);
  }
  return {expression, "empirical", count,
          median.value_or(last + exposure / events * portable::log(2 * survival)), !median};
}

}  // namespace

CensoredLaw fit_censored(std::span<const Lifetime> times, const SampleSettings& settings) {
  using enum stats::Family;
  const LifeTable table(times);
  auto best = fit_censored_family(exponential, table);
  for (const stats::Family family : {weibull, gamma, lognormal}) {
    if (table.events < 20) break;
    const auto fit = fit_censored_family(family, table);
    if (fit.second > best.second) best = fit;
  }
  const stats::Curve& curve = best.first;
  if (table.events >= 20 && table.unseen < 0.1 * table.events && !follows_estimate(curve, table))
    return spell_estimate(table, settings.unit);
  const auto count = static_cast<std::size_t>(table.events);
  const double median = curve.distribution().quantile(0.5);
  const auto lasted =
      std::ranges::count_if(times, [&](const Lifetime& each) { return each.time >= median; });
  return {with_observations(spell_curve(curve, settings.unit, true).expression, count),
          std::string(name(curve.family())), count, median, lasted < 10};
}

bool lifetimes_differ(const std::vector<std::vector<Lifetime>>& groups) {
  std::vector<Lifetime> all;
  for (const auto& group : groups) all.insert(all.end(), group.begin(), group.end());
  const LifeTable table(all);
  std::vector<double> hazards;  // Nelson and Aalen's, up to the start of each row.
  double hazard = 0;
  for (const LifeTable::Row& row : table.rows) {
    const double rise = row.at_risk > 0 ? row.count(Ends::then) / row.at_risk : 0;
    hazards.push_back(hazard + (row.time > 0 ? rise / 2 : 0));
    hazard += rise;
  }
  double statistic = 0;
  double freedom = -1;
  bool matters = false;
  for (const auto& group : groups) {
    double observed = 0;
    double expected = 0;
    for (const Lifetime& each : group) {
      if (each.ends == Ends::earlier) continue;
      const auto row = std::ranges::upper_bound(table.rows, each.time, {}, &LifeTable::Row::to);
      observed += each.ends == Ends::then ? 1 : 0;
      expected +=
          hazards[std::min(static_cast<std::size_t>(row - table.rows.begin()), hazards.size() - 1)];
    }
    if (expected < 3) continue;
    statistic += portable::square(observed - expected) / expected;
    ++freedom;
    matters = matters || std::abs(observed / expected - 1) > 0.2;
  }
  return freedom > 0 && matters && stats::chi_squared_p_value(statistic, freedom) < 0.001;
}

}  // namespace saltus::fitting
