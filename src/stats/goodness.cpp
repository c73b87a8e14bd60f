#include "stats/goodness.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "random/incomplete.hpp"
#include "random/portable_math.hpp"
#include "random/special.hpp"

namespace saltus::stats {
namespace {

/// Follows the share of the sample that has been passed, against the curve's chance of as little.
/// It is level between values, and rises evenly through the interval of a rounded one.
class Discrepancy {
 public:
  void pass(double from, double to, double share) {
    constexpr double margin = 1e-15;
    from = std::clamp(from, chance_, 1 - margin);
    to = std::clamp(to, from, 1 - margin);
    level_to(from);
    for (const double node : {0.21132486540518713, 0.7886751345948129}) {
      const double chance = from + node * (to - from);
      area_ += portable::square(passed_ + node * share - chance) / (chance * (1 - chance)) *
               (to - from) / 2;
    }
    widest_ = std::max({widest_, std::abs(passed_ - from), std::abs(passed_ + share - to)});
    passed_ += share;
    chance_ = to;
  }

  Goodness finish(double count) {
    level_to(1 - 1e-15);
    return {{widest_}, {count * area_}};
  }

 private:
  void level_to(double chance) {
    const double width = chance - chance_;
    area_ += passed_ * passed_ * portable::log1p(width / chance_) +
             (1 - passed_) * (1 - passed_) * portable::log1p(width / (1 - chance)) - width;
  }

  double chance_ = 1e-15;
  double passed_ = 0;
  double area_ = 0;
  double widest_ = 0;
};

Observations draw_like(const Distribution& source, const Rounding& rounding, std::size_t count,
                       Stream& stream) {
  std::vector<double> values(count);
  source.fill(stream, values);
  if (rounding.step > 0 && rounding.of_both_ends) {
    for (double& value : values) value += (stream.uniform() - 0.5) * rounding.step;
  }
  return {std::move(values), rounding};
}

/// Besag and Clifford's sequential Monte Carlo p-value: it stops once the answer is plainly large.
class Exceedances {
 public:
  explicit Exceedances(double observed) : observed_(observed) {}

  void add(double statistic) {
    if (is_settled()) return;
    ++tries_;
    hits_ += statistic >= observed_ * (1 - 1e-9) ? 1 : 0;
  }
  [[nodiscard]] bool is_settled() const { return hits_ >= 30 || tries_ + 1.5 > 1 / least_p_value; }
  [[nodiscard]] double p_value() const {
    return hits_ >= 30 ? hits_ / tries_ : (hits_ + 1) / (tries_ + 1);
  }

 private:
  double observed_;
  double tries_ = 0;
  double hits_ = 0;
};

}  // namespace

Goodness measure_fit(const Curve& curve, const Observations& data) {
  const double step = data.rounding.step;
  // A fitted end can be the extreme value itself, which would count as infinitely unlikely.
  const double inset = is_bounded(curve.family()) && step < data.sd / 10 ? 1 / (data.count + 1) : 0;
  const auto chance = [&](double x) {
    return inset + (1 - 2 * inset) * curve.recorded_tails(x, data.rounding).below;
  };
  Discrepancy discrepancy;
  for (const auto& [x, count] : data.entries) {
    const double to = chance(x);
    discrepancy.pass(step > 0 ? chance(x - step) : to, to, count / data.count);
  }
  return discrepancy.finish(data.count);
}

Goodness test_fit(const Curve& curve, const Observations& data, Likelihood likelihood,
                  Stream stream) {
  Goodness result = measure_fit(curve, data);
  auto& [gap, area] = result;
  if (data.count < 5) return result;
  const double scaled_gap = gap.statistic * std::sqrt(data.count);
  // Each of these is rarer than 1 in 1,000 even for a curve that was not fitted to the data.
  if (scaled_gap > 2 && area.statistic > 8) {
    gap.p_value = area.p_value = least_p_value;
    return result;
  }
  // Both statistics, as scaled, have all but reached their limiting distributions at this size.
  const double size = std::min(data.count, 1000.0);
  const Distribution source = curve.distribution();
  Exceedances gaps(scaled_gap);
  Exceedances areas(area.statistic);
  while (!gaps.is_settled() || !areas.is_settled()) {
    const Observations sample =
        draw_like(source, data.rounding, static_cast<std::size_t>(size), stream);
    const auto refitted = fit_curve(curve.family(), sample, likelihood, Effort::rough);
    const Goodness found = measure_fit(refitted.value_or(curve), sample);
    gaps.add(found.kolmogorov_smirnov.statistic * std::sqrt(size));
    areas.add(found.anderson_darling.statistic);
  }
  gap.p_value = gaps.p_value();
  area.p_value = areas.p_value();
  return result;
}

// Kolmogorov's series, with Stephens's correction for small samples.
double kolmogorov_p_value(double statistic, double count) {
  const double x = statistic * (std::sqrt(count) + 0.12 + 0.11 / std::sqrt(count));
  if (x < 0.2) return 1;
  double sum = 0;
  for (int k = 1; k <= 30; ++k) sum += (k % 2 == 1 ? 2 : -2) * portable::exp(-2 * k * k * x * x);
  return std::clamp(sum, 0.0, 1.0);
}

double chi_squared_p_value(double statistic, double degrees_of_freedom) {
  if (degrees_of_freedom <= 0) return 1;
  return detail::gamma_tails(degrees_of_freedom / 2, statistic / 2).above;
}

}  // namespace saltus::stats
