#include <algorithm>
#include <cmath>
#include <numbers>

#include "random/law.hpp"
#include "random/log_concave.hpp"
#include "random/portable_math.hpp"
#include "random/special.hpp"
#include "saltus/random/distribution.hpp"

namespace saltus {
namespace {

using detail::Family;
using detail::Law;

struct Moments {
  double mean;
  double variance;
};

double squared(double x) { return x * x; }

// The moments of a mixture, by West's weighted update (1979).
class Mixture {
 public:
  void add(double weight, Moments part) {
    if (weight <= 0 || std::isinf(mean_)) {
      return;
    }
    if (std::isinf(part.mean)) {
      mean_ = part.mean;
      squares_ = portable::infinity;
      return;
    }
    const double total = weight_ + weight;
    const double offset = part.mean - mean_;
    mean_ += offset * (weight / total);
    squares_ += weight * part.variance + weight * (weight_ / total) * offset * offset;
    weight_ = total;
  }

  [[nodiscard]] Moments moments() const { return {mean_, squares_ / weight_}; }

 private:
  double weight_ = 0;
  double mean_ = 0;
  double squares_ = 0;
};

// Of an exponential with this mean, given that it is at most `width`, and then moved by `origin`.
Moments cut_exponential_moments(double mean, double width, double origin) {
  const double r = width / mean;
  if (r > 700) {
    return {origin + mean, mean * mean};
  }
  if (r < 0.1) {
    const double s = r * r;
    return {origin + width * (0.5 - r * (1.0 / 12 - s * (1.0 / 720 - s / 30240))),
            width * width * (1.0 / 12 - s * (1.0 / 240 - s * (1.0 / 6048 - s / 172800)))};
  }
  const double loss = width / portable::expm1(r);
  return {origin + (mean - loss), mean * mean - loss * (loss + width)};
}

// The whole and fractional parts of an exponential are independent.
Moments cut_geometric_moments(const Law& law) {
  const double mean = 1 / law.parameters[1];
  const Moments sum = cut_exponential_moments(mean, law.highest - law.lowest + 1, 0);
  const Moments fraction = cut_exponential_moments(mean, 1, 0);
  return {law.lowest + (sum.mean - fraction.mean), sum.variance - fraction.variance};
}

Moments table_moments(const Law& law) {
  Mixture mixture;
  for (std::size_t i = 0; i < law.table->values().size(); ++i) {
    const double value = law.table->values()[i];
    mixture.add(law.table->chances()[i],
                law.family == Family::discrete
                    ? Moments{value, 0}
                    : cut_exponential_moments(value, law.highest - law.lowest, law.lowest));
  }
  return mixture.moments();
}

Moments pareto_moments(double shape, double scale) {
  const double mean = shape > 1 ? shape * scale / (shape - 1) : portable::infinity;
  return {mean, shape > 2 ? mean * mean / (shape * (shape - 2)) : portable::infinity};
}

Moments weibull_moments(double shape, double scale) {
  const double first = portable::gamma(1 + 1 / shape);
  const double second = portable::gamma(1 + 2 / shape);
  return {scale * first,
          std::isinf(second) ? second : scale * scale * std::max(second - first * first, 0.0)};
}

// Adds up the chances outwards from the mode, until they no longer matter.
Moments summed_moments(const Law& law) {
  const detail::LogConcaveForm form(law);
  const double peak = form.log_weight(form.mode());
  Mixture offsets;
  offsets.add(1, {0, 0});
  for (const double direction : {-1.0, 1.0}) {
    double weight = 1;
    for (double distance = 1; distance <= form.room(direction) && weight > 1e-22; ++distance) {
      weight = portable::exp(form.log_weight(form.mode() + direction * distance) - peak);
      offsets.add(weight, {direction * distance, 0});
    }
  }
  return {form.mode() + offsets.moments().mean, offsets.moments().variance};
}

// Integrates the quantile function over shares from `first` to `last` by the tanh-sinh rule of
// Takahasi and Mori (1974), which is untroubled by an infinite end.
void integrate_shares(const Law& law, double first, double last, Mixture& mixture) {
  constexpr int steps_a_unit = 32;
  for (int step = -6 * steps_a_unit; step <= 6 * steps_a_unit; ++step) {
    const double growth = portable::exp(static_cast<double>(step) / steps_a_unit);
    const double odds = portable::exp(std::numbers::pi / 2 * (growth - 1 / growth));
    const double before = (last - first) * odds / (1 + odds);
    const double after = (last - first) / (1 + odds);
    const detail::Tails tails = law.tails_of_share(first + before, 1 - last + after);
    if (std::min(tails.below, tails.above) > 1e-305 && first < last) {
      mixture.add((growth + 1 / growth) * before * after / (last - first), {invert(law, tails), 0});
    }
  }
}

Moments integrated_moments(const Law& law) {
  double corner = 0;
  if (law.family == Family::triangular) {
    corner =
        std::clamp((tails_at(law, law.parameters[1]).below - law.below) / law.within, 0.0, 1.0);
  }
  Mixture mixture;
  integrate_shares(law, 0, corner, mixture);
  integrate_shares(law, corner, 1, mixture);
  return mixture.moments();
}

Moments truncated_moments(const Law& law) {
  const double first = law.parameters[0];
  switch (law.family) {
    case Family::exponential:
      return cut_exponential_moments(first, law.highest - law.lowest, law.lowest);
    case Family::hyperexponential:
      return table_moments(law);
    case Family::geometric:
      return cut_geometric_moments(law);
    case Family::binomial:
    case Family::poisson:
      return summed_moments(law);
    case Family::pareto:
      return std::isinf(law.highest) ? pareto_moments(first, law.lowest) : integrated_moments(law);
    default:
      return integrated_moments(law);
  }
}

Moments moments_of(const Law& law) {
  if (law.truncated) {
    return truncated_moments(law);
  }
  const auto [a, b, c, d] = law.parameters;
  switch (law.family) {
    case Family::constant:
      return {a, 0};
    case Family::uniform:
      return {a / 2 + b / 2, squared(b - a) / 12};
    case Family::triangular:
      return {(a + b + c) / 3, (squared(b - a) + squared(c - b) + squared(c - a)) / 36};
    case Family::exponential:
      return {a, a * a};
    case Family::normal:
      return {a, b * b};
    case Family::lognormal:
      return {portable::exp(a + b * b / 2), portable::exp(2 * a + b * b) * portable::expm1(b * b)};
    case Family::gamma:
      return {a * b, a * b * b};
    case Family::weibull:
      return weibull_moments(a, b);
    case Family::pareto:
      return pareto_moments(a, b);
    case Family::beta:
      return {c + (d - c) * a / (a + b), squared((d - c) / (a + b)) * a * b / (a + b + 1)};
    case Family::integer:
      return {(a + b) / 2, (b - a) * (b - a + 2) / 12};
    case Family::binomial:
      return {a * b, a * b * (1 - b)};
    case Family::poisson:
      return {a, a};
    case Family::geometric:
      return {(1 - a) / a, (1 - a) / (a * a)};
    default:
      return table_moments(law);
  }
}

}  // namespace

double Distribution::mean() const { return moments_of(law()).mean; }

double Distribution::variance() const { return moments_of(law()).variance; }

}  // namespace saltus
