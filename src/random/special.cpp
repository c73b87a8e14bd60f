#include "random/special.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "random/portable_math.hpp"

namespace saltus::portable {
namespace {

// The Bernoulli numbers B2 to B16. With these, the asymptotic series (DLMF 5.11.1 and 5.11.2) are
// good to the last place from `asymptotic_from` up.
constexpr std::array bernoulli = {1.0 / 6,  -1.0 / 30,     1.0 / 42, -1.0 / 30,
                                  5.0 / 66, -691.0 / 2730, 7.0 / 6,  -3617.0 / 510};
constexpr double asymptotic_from = 10;

}  // namespace

double hypot(double x, double y) {
  const double larger = std::max(std::abs(x), std::abs(y));
  if (larger > 1e150) {
    return std::sqrt(square(x * 0x1p-600) + square(y * 0x1p-600)) * 0x1p600;
  }
  if (larger < 1e-150) {
    return std::sqrt(square(x * 0x1p600) + square(y * 0x1p600)) * 0x1p-600;
  }
  return std::sqrt(x * x + y * y);
}

double stirling_error(double x) {
  if (x < asymptotic_from) {
    // By gamma(x + 1) = x gamma(x), arranged so that no term is much larger than the result.
    const int steps = static_cast<int>(std::ceil(asymptotic_from - x));
    const double far = std::max(x + steps, asymptotic_from);
    double ratios = 1;
    for (int step = 1; step < steps; ++step) ratios *= far / (x + step);
    const double growth = x < 1 ? log(far) - log(x) : log(far / x);
    return stirling_error(far) + ((x + 0.5) * growth + log(ratios) - steps);
  }
  double sum = 0;
  for (std::size_t k = bernoulli.size(); k > 0; --k) {
    sum = sum / (x * x) + bernoulli[k - 1] / static_cast<double>(2 * k * (2 * k - 1));
  }
  return sum / x;
}

double log_gamma(double x) {
  constexpr double log_root_two_pi = 0.91893853320467274178;
  return x == infinity ? x : (x - 0.5) * log(x) - x + log_root_two_pi + stirling_error(x);
}

double gamma(double x) {
  constexpr double largest = 171;  // Whose factorial overflows.
  if (x != std::floor(x) || x > largest) {
    return exp(log_gamma(x));
  }
  double factorial = 1;
  for (int factor = 2; factor < x; ++factor) factorial *= factor;
  return factorial;
}

double log_less_digamma(double x) {
  if (x < asymptotic_from) {
    return log_less_digamma(x + 1) + (1 / x - log1p(1 / x));
  }
  double sum = 0;
  for (std::size_t k = bernoulli.size(); k > 0; --k) {
    sum = (sum + bernoulli[k - 1] / static_cast<double>(2 * k)) / (x * x);
  }
  return 0.5 / x + sum;
}

}  // namespace saltus::portable
