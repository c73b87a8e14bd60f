#include "stats/likelihood.hpp"

#include <algorithm>
#include <boost/math/tools/toms748_solve.hpp>
#include <cmath>
#include <cstdint>
#include <limits>

#include "random/portable_math.hpp"
#include "random/special.hpp"
#include "stats/nelder_mead.hpp"

namespace saltus::stats {
namespace {

constexpr double impossible = -std::numeric_limits<double>::infinity();

/// The shape, near `guess`, at which a rising function of it is 0.
template <class Function>
double solve_for_shape(Function function, double guess) {
  namespace tools = boost::math::tools;
  if (!(guess > 0 && guess < 1e30)) return std::numeric_limits<double>::quiet_NaN();
  std::uintmax_t steps = 500;
  const auto [low, high] = tools::bracket_and_solve_root(function, guess, 1.5, true,
                                                         tools::eps_tolerance<double>(40), steps);
  return (low + high) / 2;
}

// The shape k solves log k - digamma(k) = log(mean) - mean(log). Both sides are small differences
// when k is large, and are then found by series.
Curve fit_gamma(const Observations& data) {
  const double spread = data.average([&](double x) {
    const double excess = (x - data.mean) / data.mean;
    return std::abs(excess) < 1e-4 ? excess * excess * (0.5 - excess / 3)
                                   : excess - portable::log(x / data.mean);
  });
  const double shape = solve_for_shape(
      [&](double k) { return spread - portable::log_less_digamma(k); }, 0.6 / spread);
  return {Family::gamma, {shape, data.mean / shape}};
}

Curve fit_lognormal(const Observations& data) {
  const double mu = data.average([](double x) { return portable::log(x); });
  const double variance =
      data.average([&](double x) { return portable::square(portable::log(x) - mu); });
  return {Family::lognormal, {mu, std::sqrt(variance)}};
}

// Values are taken as shares of the highest, so that no power of one overflows.
Curve fit_weibull(const Observations& data) {
  Observations logs = data;
  for (auto& entry : logs.entries) entry.value = portable::log(entry.value / data.highest());
  const double mean_log = logs.average([](double y) { return y; });
  const auto score = [&](double shape) {
    double total = 0;
    double moment = 0;
    for (const auto& [y, count] : logs.entries) {
      const double weight = count * portable::exp(shape * y);
      total += weight;
      moment += weight * y;
    }
    return moment / total - mean_log - 1 / shape;
  };
  const double shape = solve_for_shape(score, 1.28 / fit_lognormal(data).parameters()[1]);
  const double mean_power = logs.average([&](double y) { return portable::exp(shape * y); });
  return {Family::weibull, {shape, data.highest() * portable::pow(mean_power, 1 / shape)}};
}

/// The likeliest triangle with these ends. Its mode is one of the values, and one
/// pass tries them all.
Peak best_triangle(const Observations& data, double low, double high) {
  Peak best{{low, 0, high}, impossible};
  double passed = 0;
  double rising = 0;
  double falling = 0;
  for (const auto& [x, count] : data.entries) {
    const double up = portable::log((x - low) / (high - low));
    const double down = portable::log((high - x) / (high - low));
    passed += count;
    rising += count * up;
    falling += count * down;
    const double height = rising - passed * up - falling - (data.count - passed) * down;
    if (height > best.height) best = {{low, x, high}, height};
  }
  best.height += falling - data.count * portable::log(high - low);
  return best;
}

// The search is over the logarithms of the ends' distances from the data. The likelihood has a
// small peak for each likely mode, so it starts from several places where that is affordable.
Curve fit_triangular(const Observations& data, Effort effort) {
  const double range = data.highest() - data.lowest();
  const double least = 1e-15 * (range + std::abs(data.lowest()) + std::abs(data.highest()));
  const auto triangle = [&](const Point& at) {
    return best_triangle(data, data.lowest() - least - range * portable::exp(at[0]),
                         data.highest() + least + range * portable::exp(at[1]));
  };
  const double usual = portable::log(0.5 / std::sqrt(data.count));
  std::vector<double> starts{usual};
  if (effort == Effort::full && data.entries.size() <= 20'000)
    starts = {usual, usual + 1.5, usual - 1.5, usual - 12};
  Peak best{{}, impossible};
  for (const double left : starts) {
    for (const double right : starts) {
      const Peak peak =
          nelder_mead([&](const Point& at) { return triangle(at).height; }, {left, right}, 2, 1,
                      effort == Effort::full ? 1e-10 * std::sqrt(data.count) : 1e-3);
      if (peak.height > best.height) best = peak;
    }
  }
  Point found = triangle(best.at).at;
  if (found[1] == data.lowest()) found[0] = found[1];
  if (found[1] == data.highest()) found[2] = found[1];
  return {Family::triangular, found};
}

Curve fit_exactly(Family family, const Observations& data, Effort effort) {
  using enum Family;
  if (family == exponential) return {family, {data.mean}};
  if (family == gamma) return fit_gamma(data);
  if (family == lognormal) return fit_lognormal(data);
  if (family == weibull) return fit_weibull(data);
  if (family == normal) return {family, {data.mean, data.sd}};
  if (family == uniform) return {family, {data.lowest(), data.highest()}};
  return fit_triangular(data, effort);
}

/// The curve moved by `by`, in coordinates that are of like size and nearly independent.
Curve moved(const Curve& curve, const Point& by, double sd) {
  const auto [a, b, c] = curve.parameters();
  const Family family = curve.family();
  using enum Family;
  if (family == exponential) return {family, {a * portable::exp(by[0])}};
  if (family == gamma)
    return {family, {a * portable::exp(by[0]), b * portable::exp(by[1] / std::sqrt(a) - by[0])}};
  if (family == weibull) return {family, {a * portable::exp(by[0]), b * portable::exp(by[1] / a)}};
  if (!is_bounded(family)) return {family, {a + b * by[0], b * portable::exp(by[1])}};
  const double low = a - sd * by[0];
  if (family == uniform) return {family, {low, b + sd * by[1]}};
  const double high = c + sd * by[1];
  return {family, {low, std::min(std::max(b + sd * by[2], low), high), high}};
}

/// The exact fit, with zeros moved to a quarter of a step where the family has none.
Curve first_guess(Family family, const Observations& data, Effort effort) {
  if (!is_positive(family) || data.lowest() > 0) return fit_exactly(family, data, effort);
  Observations lifted = data;
  lifted.entries[0].value = data.rounding.step / 4;
  lifted.mean = lifted.average([](double x) { return x; });
  return fit_exactly(family, lifted, effort);
}

Curve fit_to_intervals(Family family, const Observations& data, Effort effort) {
  const Curve guess = first_guess(family, data, Effort::rough);
  if (!guess.is_valid()) return guess;
  const auto height = [&](const Point& by) {
    const Curve curve = moved(guess, by, data.sd);
    return curve.is_valid() ? log_likelihood(curve, data, Likelihood::interval) : impossible;
  };
  const std::size_t dimensions = parameter_count(family);
  Peak peak = nelder_mead(height, {}, dimensions, 0.1, effort == Effort::full ? 1e-4 : 3e-3);
  if (effort == Effort::full)
    peak = nelder_mead(height, peak.at, dimensions, 0.01, 1e-11 * data.count);
  return moved(guess, peak.at, data.sd);
}

double interval_log_likelihood(const Curve& curve, const Observations& data) {
  const double step = data.rounding.step;
  // Where a smooth density hardly changes within a step, it is as good as the chance and quicker.
  const bool is_fine = !is_bounded(curve.family()) && step < data.sd / 50;
  double sum = 0;
  double previous = impossible;
  detail::Tails upper{};
  for (const auto& [x, count] : data.entries) {
    double chance = 0;
    if (!is_fine || std::abs(x) < 50 * step) {
      const detail::Tails lower =
          x - previous < 1.5 * step ? upper : curve.recorded_tails(x - step, data.rounding);
      upper = curve.recorded_tails(x, data.rounding);
      previous = x;
      chance = lower.below < 0.5 ? upper.below - lower.below : lower.above - upper.above;
    }
    sum += count * (chance > 1e-300 ? portable::log(chance / step) : curve.log_density(x));
  }
  return sum;
}

}  // namespace

double log_likelihood(const Curve& curve, const Observations& data, Likelihood likelihood) {
  if (likelihood == Likelihood::interval) return interval_log_likelihood(curve, data);
  return data.count * data.average([&](double x) { return curve.log_density(x); });
}

std::optional<Curve> fit_curve(Family family, const Observations& data, Likelihood likelihood,
                               Effort effort) {
  if (data.entries.size() < 2 || (is_positive(family) && data.lowest() < 0)) return std::nullopt;
  const Curve curve = likelihood == Likelihood::exact ? first_guess(family, data, effort)
                                                      : fit_to_intervals(family, data, effort);
  return curve.is_valid() ? std::optional(curve) : std::nullopt;
}

}  // namespace saltus::stats
