#include "stats/curve.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>

#include "random/incomplete.hpp"
#include "random/portable_math.hpp"
#include "random/special.hpp"

namespace saltus::stats {
namespace {

using detail::Tails;

Tails standard_normal_tails(double z) {
  const double tail = portable::normal_cdf(-std::abs(z));
  return z < 0 ? Tails{tail, 1 - tail} : Tails{1 - tail, tail};
}

Tails tails_of_hazard(double hazard) { return {-portable::expm1(-hazard), portable::exp(-hazard)}; }

Tails triangle_tails(double low, double mode, double high, double x) {
  if (x <= low || x >= high) return x <= low ? Tails{0, 1} : Tails{1, 0};
  const double end = x < mode ? low : high;
  const double tail = (x - end) / (mode - end) * std::abs(x - end) / (high - low);
  return x < mode ? Tails{tail, 1 - tail} : Tails{1 - tail, tail};
}

}  // namespace

std::string_view name(Family family) {
  constexpr std::array names{"exponential", "gamma",   "lognormal", "weibull",
                             "normal",      "uniform", "triangular"};
  return names.at(static_cast<std::size_t>(family));
}

std::size_t parameter_count(Family family) {
  if (family == Family::exponential) return 1;
  return family == Family::triangular ? 3 : 2;
}

Curve::Curve(Family family, Parameters parameters) : family_(family), parameters_(parameters) {
  if (!is_valid()) return;
  const auto [a, b, c] = parameters;
  using enum Family;
  if (family == exponential) log_factor_ = -portable::log(a);
  if (family == gamma) log_factor_ = -portable::log_gamma(a) - portable::log(b);
  if (family == weibull) log_factor_ = portable::log(a / b);
  if (family == lognormal || family == normal)
    log_factor_ = -portable::log(b * std::sqrt(2 * std::numbers::pi));
  if (family == uniform) log_factor_ = -portable::log(b - a);
  if (family == triangular) log_factor_ = portable::log(2 / (c - a));
}

bool Curve::is_valid() const {
  const auto [a, b, c] = parameters_;
  using enum Family;
  if (!std::isfinite(a + b + c)) return false;
  if (family_ == exponential) return a > 0;
  if (family_ == gamma || family_ == weibull) return a > 1e-100 && a < 1e100 && b > 0;
  if (family_ == uniform) return a < b;
  return family_ == triangular ? a < c && a <= b && b <= c : b > 0;
}

Distribution Curve::distribution() const {
  const auto [a, b, c] = parameters_;
  using enum Family;
  if (family_ == exponential) return Distribution::exponential_mean(a);
  if (family_ == gamma) return Distribution::gamma_shape_scale(a, b);
  if (family_ == lognormal) return Distribution::lognormal_mu_sigma(a, b);
  if (family_ == weibull) return Distribution::weibull(a, b);
  if (family_ == normal) return Distribution::normal(a, b);
  return family_ == uniform ? Distribution::uniform(a, b) : Distribution::triangular(a, b, c);
}

double Curve::log_density(double x) const {
  constexpr double never = -std::numeric_limits<double>::infinity();
  const auto [a, b, c] = parameters_;
  using enum Family;
  if (family_ == exponential) return x < 0 ? never : log_factor_ - x / a;
  if (is_positive(family_) && x <= 0) return never;
  if (family_ == gamma) return log_factor_ + (a - 1) * portable::log(x / b) - x / b;
  if (family_ == weibull) {
    const double log_x = portable::log(x / b);
    return log_factor_ + (a - 1) * log_x - portable::exp(a * log_x);
  }
  if (family_ == lognormal) {
    const double log_x = portable::log(x);
    return log_factor_ - log_x - portable::square((log_x - a) / b) / 2;
  }
  if (family_ == normal) return log_factor_ - portable::square((x - a) / b) / 2;
  if (family_ == uniform) return x < a || x > b ? never : log_factor_;
  if (x < a || x > c) return never;
  if (x == b) return log_factor_;
  return log_factor_ + portable::log(x < b ? (x - a) / (b - a) : (c - x) / (c - b));
}

Tails Curve::tails(double x) const {
  const auto [a, b, c] = parameters_;
  using enum Family;
  if (is_positive(family_) && x <= 0) return {0, 1};
  if (family_ == exponential) return tails_of_hazard(x / a);
  if (family_ == gamma) return detail::gamma_tails(a, x / b);
  if (family_ == lognormal) return standard_normal_tails((portable::log(x) - a) / b);
  if (family_ == weibull) return tails_of_hazard(portable::pow(x / b, a));
  if (family_ == normal) return standard_normal_tails((x - a) / b);
  if (family_ == triangular) return triangle_tails(a, b, c, x);
  return {std::clamp((x - a) / (b - a), 0.0, 1.0), std::clamp((b - x) / (b - a), 0.0, 1.0)};
}

// A duration that starts anywhere within a step is recorded as at most x with the mean of its
// distribution function from x to x + step. That is found by Gauss and Legendre's rule.
Tails Curve::recorded_tails(double x, const Rounding& rounding) const {
  if (rounding.step == 0 || !rounding.of_both_ends) return tails(x + rounding.step / 2);
  constexpr std::array nodes{0.0694318442029737, 0.3300094782075719, 0.6699905217924281,
                             0.9305681557970263};
  constexpr std::array weights{0.1739274225687269, 0.3260725774312731, 0.3260725774312731,
                               0.1739274225687269};
  Tails mean{0, 0};
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    // The function may be infinitely steep at 0; squaring the variable smooths that.
    const double stretch = x == 0 ? nodes[i] : 1;
    const double weight = x == 0 ? 2 * nodes[i] * weights[i] : weights[i];
    const Tails here = tails(x + rounding.step * nodes[i] * stretch);
    mean.below += weight * here.below;
    mean.above += weight * here.above;
  }
  return mean;
}

}  // namespace saltus::stats
