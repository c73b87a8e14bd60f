#include "fitting/distributions/law.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <optional>
#include <vector>

#include "random/portable_math.hpp"
#include "random/special.hpp"

namespace saltus::fitting {
namespace {

constexpr std::size_t max_fitted_values = 20'000;

std::vector<double> thin_out(std::span<const double> values, std::uint64_t seed) {
  if (values.size() <= max_fitted_values) return {values.begin(), values.end()};
  Stream stream(seed, 0, "thinning");
  std::vector<double> kept(max_fitted_values);
  for (double& value : kept)
    value = values[static_cast<std::size_t>(stream.uniform() * static_cast<double>(values.size()))];
  return kept;
}

/// By Lilliefors's 1% point, or near enough for a queue; and with the values' spread.
bool is_near_enough(const stats::Curve& curve, const stats::Observations& data) {
  const double gap = measure_fit(curve, data).kolmogorov_smirnov.statistic;
  const double kurtosis =
      data.average([&](double x) { return portable::pow((x - data.mean) / data.sd, 4); });
  const double error = std::sqrt(std::max(kurtosis - 1, 1.0) / data.count) / 2;
  const double spread =
      std::sqrt(curve.distribution().variance() + portable::square(data.rounding.step) / 8);
  return gap <= std::max(0.02, 1.1 / std::sqrt(data.count)) &&
         std::abs(spread / data.sd - 1) <= std::max(0.05, 4 * error);
}

/// A few stray values can throw a likelihood far off, and leave the moments as they were.
std::optional<stats::Curve> match_moments(const stats::Observations& data) {
  using enum stats::Family;
  const double ratio = portable::square(data.sd / data.mean);
  const double reach = std::sqrt(3.0) * data.sd;
  std::optional<stats::Curve> best;
  double least = 1;
  for (const stats::Curve& curve :
       {stats::Curve(gamma, {1 / ratio, data.mean * ratio}),
        stats::Curve(lognormal, {portable::log(data.mean) - portable::log1p(ratio) / 2,
                                 std::sqrt(portable::log1p(ratio))}),
        stats::Curve(uniform, {std::max(data.mean - reach, 0.0), data.mean + reach})}) {
    if (!curve.is_valid() || !is_near_enough(curve, data)) continue;
    const double gap = measure_fit(curve, data).kolmogorov_smirnov.statistic;
    if (gap < least) best = curve;
    least = std::min(least, gap);
  }
  return best;
}

std::optional<Fit> choose_family(const stats::Observations& data, double mean,
                                 const SampleSettings& settings) {
  const bool is_coarse = data.rounding.step > 0 && data.rounding.step >= data.sd / 10;
  const auto likelihood = is_coarse ? stats::Likelihood::interval : stats::Likelihood::exact;
  std::optional<Fit> best;
  double least = std::numeric_limits<double>::infinity();
  for (const stats::Family family : stats::all_families) {
    if (settings.family.value_or(family) != family) continue;
    const auto curve = fit_curve(family, data, likelihood, stats::Effort::rough);
    if (!curve) continue;
    const double aic =
        static_cast<double>(parameter_count(family)) - log_likelihood(*curve, data, likelihood);
    if (!(aic < least)) continue;
    const stats::Curve scaled = stretch(*curve, mean / spell_curve(*curve, {}, true).mean);
    if (!scaled.is_valid() || (!settings.family && !is_near_enough(scaled, data))) continue;
    best = spell_curve(scaled, settings.unit, true);
    least = aic;
  }
  if (best || settings.family) return best;
  const std::optional<stats::Curve> matched = match_moments(data);
  if (!matched) return std::nullopt;
  return spell_curve(stretch(*matched, mean / matched->distribution().mean()), settings.unit, true);
}

}  // namespace

stats::Curve stretch(const stats::Curve& curve, double factor) {
  using enum stats::Family;
  const auto [a, b, c] = curve.parameters();
  const stats::Family family = curve.family();
  if (family == lognormal) return {family, {a + portable::log(factor), b, c}};
  if (family == gamma || family == weibull) return {family, {a, b * factor, c}};
  return {family, {a * factor, b * factor, c * factor}};
}

std::string spell_empirical(std::span<const stats::Observations::Entry> entries, Unit unit) {
  std::string values;
  std::string weights;
  const auto add = [&](double value, double weight) {
    values += (values.empty() ? "" : ", ") + amount_text(value);
    weights += (weights.empty() ? "" : ", ") + amount_text(weight);
  };
  if (entries.size() <= 30) {
    for (const auto& [value, count] : entries) add(value, count);
  } else {
    std::vector<double> shares(23, 4);
    shares.insert(shares.end(), {3, 2, 1.5, 1, 0.4, 0.1});
    double total = 0;
    for (const auto& each : entries) total += each.count;
    std::size_t next = 0;
    double left = entries[0].count;
    for (const double share : shares) {
      double sum = 0;
      for (double wanted = share * total / 100; wanted > 0 && next < entries.size();) {
        const double taken = std::min(wanted, left);
        sum += taken * entries[next].value;
        wanted -= taken;
        left -= taken;
        if (left <= 0 && ++next < entries.size()) left = entries[next].count;
      }
      add(sum / (share * total / 100), share);
    }
  }
  return fmt::format("discrete(values=[{}], weights=[{}]){}", values, weights,
                     unit ? " * " + amount_text(1, unit) : "");
}

Law fit_law(std::span<const double> values, const SampleSettings& settings) {
  if (values.empty()) return {"0", "constant"};
  const auto count = static_cast<double>(values.size());
  Law law{"", "constant", values.size(),
          std::accumulate(values.begin(), values.end(), 0.0) / count};
  for (const double value : values) law.sd += (value - law.mean) * (value - law.mean) / count;
  law.sd = std::sqrt(law.sd);
  if (law.sd <= 1e-6 * law.mean) {
    law.expression = amount_text(law.mean, settings.unit, 6);
    return law;
  }
  std::vector<double> sample = thin_out(values, settings.seed);
  const stats::Rounding rounding{stats::find_step(sample), settings.are_differences};
  // Zeros that coarse rounding did not make have a chance of their own, if they are many.
  double zeros = 0;
  if (rounding.step < law.sd / 10) {
    zeros = static_cast<double>(std::ranges::count(values, 0.0)) / count;
    if (zeros < 0.02) zeros = 0;
    std::erase(sample, 0.0);
  }
  if (sample.size() > 1) {
    const stats::Observations data(std::move(sample), rounding);
    const bool is_varied = data.entries.size() > (settings.family ? 1 : 2);
    if (const auto fit =
            is_varied ? choose_family(data, law.mean / (1 - zeros), settings) : std::nullopt) {
      law.family = fit->distribution;
      const double fitted = std::round(count * (1 - zeros));
      law.expression = with_observations(fit->expression, static_cast<std::size_t>(fitted));
      if (zeros > 0) {
        law.expression = fmt::format(
            "if({}, 0, {})", with_observations("bernoulli(" + amount_text(zeros) + ")", law.count),
            law.expression);
      }
      return law;
    }
  }
  law.family = "empirical";
  law.expression = spell_empirical(stats::Observations({values.begin(), values.end()}, {}).entries,
                                   settings.unit);
  law.expression = with_observations(law.expression, law.count);
  return law;
}

std::string describe_law(const Law& law, Unit unit, std::string_view values) {
  return fmt::format(
      "From {} {}, with a mean of {}.{}", law.count, values, amount_text(law.mean, unit, 3),
      law.family == "empirical" ? " No family fits, so this is their own spread." : "");
}

}  // namespace saltus::fitting
