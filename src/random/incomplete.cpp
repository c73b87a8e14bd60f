#include "random/incomplete.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numbers>
#include <span>

#include "random/portable_math.hpp"
#include "random/special.hpp"

namespace saltus::detail {
namespace {

constexpr double last_place = std::numeric_limits<double>::epsilon();

// Chernoff's bound puts a tail below exp(-deviance), which past this is 0 as a double.
constexpr double hopeless_deviance = 750;

// x - shape - shape log(x / shape). Near the mean its terms cancel, and it is summed as in Loader,
// "Fast and accurate computation of binomial probabilities" (2000).
double gamma_deviance(double shape, double x) {
  const double excess = (x - shape) / shape;
  if (!(std::abs(excess) < 0.5)) {
    const double ratio = x / shape;
    return x - shape -
           shape * (std::isnormal(ratio) ? portable::log(ratio)
                                         : portable::log(x) - portable::log(shape));
  }
  const double ratio = excess / (2 + excess);
  double sum = excess * ratio;
  double power = 2 * ratio * ratio * ratio;
  for (int odd = 3; sum - power / odd != sum; odd += 2) {
    sum -= power / odd;
    power *= ratio * ratio;
  }
  return shape * sum;
}

Tails from_below(double tail) { return {std::min(tail, 1.0), std::max(1 - tail, 0.0)}; }
Tails mirrored(Tails tails) { return {tails.above, tails.below}; }
Tails one_sided(bool is_low) { return from_below(is_low ? 0 : 1); }

struct FractionTerm {
  double numerator;
  double denominator;
};

// first + a1 / (b1 + a2 / (b2 + ...)), by Lentz's method, where term(n) gives an and bn.
template <class Term>
double continued_fraction(double first, Term term) {
  double value = first;
  double upper = first;
  double lower = 0;
  for (double n = 1;; ++n) {
    const auto [numerator, denominator] = term(n);
    upper = denominator + numerator / upper;
    lower = 1 / (denominator + numerator * lower);
    value *= upper * lower;
    if (!(std::abs(upper * lower - 1) > 2 * last_place)) return value;
  }
}

double polynomial(std::span<const double> coefficients, double x) {
  double sum = 0;
  for (std::size_t power = coefficients.size(); power-- > 0;) sum = sum * x + coefficients[power];
  return sum;
}

// The series for the tails take longer as the shape grows. Temme's uniform expansion (DLMF 8.12)
// does not, and from this shape up two terms are enough.
constexpr double large_shape = 1e5;

Tails large_gamma_tails(double shape, double x, double deviance) {
  const double eta = std::copysign(std::sqrt(2 * deviance / shape), x - shape);
  constexpr std::array first = {-1.0 / 3,  1.0 / 12,   -2.0 / 135,
                                1.0 / 864, 1.0 / 2835, -139.0 / 777600};
  constexpr std::array second = {-1.0 / 540, -1.0 / 288, 1.0 / 378};
  const double series = polynomial(first, eta) + polynomial(second, eta) / shape;
  const double skew = portable::exp(-deviance) / std::sqrt(2 * std::numbers::pi * shape) * series;
  const double tail = portable::normal_cdf(-std::sqrt(2 * deviance));
  return x < shape ? from_below(tail - skew) : mirrored(from_below(tail + skew));
}

// Below this, the upper tail is too small to be taken as what the lower one leaves.
constexpr double tiny_shape = 1e-4;

// DLMF 8.7.3, for x below about 1, with log(gamma(1 + shape)) by its series (DLMF 5.7.3).
Tails tiny_gamma_tails(double shape, double x) {
  constexpr std::array log_gamma_series = {0.0, -std::numbers::egamma, 0.8224670334241132,
                                           -0.4006856343865314, 0.27058080842778454};
  const double lead = shape * portable::log(x) - polynomial(log_gamma_series, shape);
  double sum = 0;
  double power = 1;
  for (int n = 1; n <= 20; ++n) {
    power *= -x / n;
    sum += power / (shape + n);
  }
  return mirrored(from_below(-portable::expm1(lead) - shape * portable::exp(lead) * sum));
}

// With both shapes above this, a beta distribution is as near to a normal one as the rounding of x
// can show, and its continued fraction is slow.
constexpr double normal_from = 1e15;

// The lower tail of a beta distribution over x^a y^b / B(a, b), where y is 1 - x. It is quick up to
// about the mean. DiDonato and Morris, "Algorithm 708" (1992).
double beta_fraction(double a, double b, double x, double y) {
  const double distance = a * y - b * x + 1;
  return 1 / continued_fraction(a / (a + 1) * distance, [&](double n) {
           const double odd = a + (2 * n - 1);
           const double part = n * (b - n) * x / odd;
           return FractionTerm{(a + (n - 1)) / odd * (a + b + (n - 1)) * x * part,
                               n + part + (a + n) / (odd + 2) * (distance + n * (1 + y))};
         });
}

}  // namespace

Tails gamma_tails(double shape, double x) {
  const double deviance = x <= 0 || std::isinf(x) ? portable::infinity : gamma_deviance(shape, x);
  if (deviance > hopeless_deviance) {
    return one_sided(x < shape);
  }
  if (shape >= large_shape) {
    return large_gamma_tails(shape, x, deviance);
  }
  if (shape < tiny_shape && x < shape + 1) {
    return tiny_gamma_tails(shape, x);
  }
  // x^shape exp(-x) / gamma(shape)
  const double factor = std::sqrt(shape / (2 * std::numbers::pi)) *
                        portable::exp(-deviance - portable::stirling_error(shape));
  if (x < shape + 1) {  // DLMF 8.7.1
    double sum = 1;
    double term = 1;
    for (int n = 1; term > sum * (last_place / 4); ++n) {
      term *= x / (shape + n);
      sum += term;
    }
    return from_below(factor / shape * sum);
  }
  const double fraction = continued_fraction(x - shape + 1, [&](double n) {  // Legendre's.
    return FractionTerm{n * (shape - n), x - shape + (2 * n + 1)};
  });
  return mirrored(from_below(factor / fraction));
}

Tails beta_tails(double alpha, double beta, double x) { return beta_tails(alpha, beta, x, 1 - x); }

Tails beta_tails(double alpha, double beta, double x, double rest) {
  const double sum = alpha + beta;
  if (x <= 0 || rest <= 0) {
    return one_sided(x <= 0);
  }
  const double deviance = gamma_deviance(alpha, sum * x) + gamma_deviance(beta, sum * rest);
  if (deviance > hopeless_deviance) {
    return one_sided(x * beta < rest * alpha);
  }
  if (alpha == beta && x == rest) {
    return from_below(0.5);  // Exactly, since it decides the median of a binomial distribution.
  }
  if (std::min(alpha, beta) > normal_from) {
    const Tails tails = from_below(portable::normal_cdf(-std::sqrt(2 * deviance)));
    return x * beta < rest * alpha ? tails : mirrored(tails);
  }
  using portable::stirling_error;
  const double factor =
      std::sqrt(alpha / sum * beta / (2 * std::numbers::pi)) *
      portable::exp(stirling_error(sum) - stirling_error(alpha) - stirling_error(beta) - deviance);
  return x * (beta + 1) < rest * (alpha + 1)
             ? from_below(factor * beta_fraction(alpha, beta, x, rest))
             : mirrored(from_below(factor * beta_fraction(beta, alpha, rest, x)));
}

}  // namespace saltus::detail
