#include "random/portable_math.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "random/vector_math.hpp"

namespace saltus::portable {
namespace {

constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();
constexpr double least_normal = std::numeric_limits<double>::min();

double power_by_squaring(double base, unsigned exponent) {
  double result = 1;
  for (; exponent > 0; exponent /= 2, base *= base) {
    if (exponent % 2 == 1) {
      result *= base;
    }
  }
  return result;
}

// Squaring loses about as many last places as the exponent is large, unless products are exact.
bool suits_squaring(double base, double exponent) {
  const double limit = base == std::floor(base) || base == 0.5 ? 1100 : 64;
  return exponent == std::floor(exponent) && std::abs(exponent) <= limit;
}

double normal_density(double z) {
  // The square of the coarse part is exact, which keeps the far tail accurate.
  const double coarse = std::floor(z * 16) / 16;
  return exp(-coarse * coarse / 2) * exp(-(z - coarse) * (z + coarse) / 2) *
         (std::numbers::inv_sqrtpi / std::numbers::sqrt2);
}

}  // namespace

double log(double x) {
  if (x >= least_normal) [[likely]] {
    return x < infinity ? vector_math::log(x) : x;
  }
  if (x > 0) {
    return vector_math::log(x * 0x1p64) - 64 * std::numbers::ln2;
  }
  return x == 0 ? -infinity : not_a_number;
}

// This and expm1 cancel the rounding of 1 + x by Kahan's ratio.
double log1p(double x) {
  const double sum = 1 + x;
  return sum == 1 || sum == infinity ? x : log(sum) * (x / (sum - 1));
}

double exp(double x) { return std::isnan(x) ? x : vector_math::exp(x); }

double expm1(double x) {
  const double power = exp(x);
  if (std::abs(x) > 1) {
    return power - 1;
  }
  return power == 1 ? x : (power - 1) * (x / log(power));
}

double pow(double base, double exponent) {
  if (base == 0 || base == 1 || !std::isfinite(base) || !std::isfinite(exponent)) {
    return std::pow(base, exponent);  // The standard fixes these results exactly.
  }
  if (suits_squaring(base, exponent)) {
    const double power = power_by_squaring(base, static_cast<unsigned>(std::abs(exponent)));
    if (std::isnormal(power)) {
      return exponent < 0 ? 1 / power : power;
    }
  }
  if (std::abs(exponent) == 0.5) {
    return exponent < 0 ? 1 / std::sqrt(base) : std::sqrt(base);
  }
  if (base < 0 && exponent != std::floor(exponent)) {
    return not_a_number;
  }
  const double magnitude = exp(exponent * log(std::abs(base)));
  return base < 0 && std::fmod(exponent, 2) != 0 ? -magnitude : magnitude;
}

double normal_cdf(double z) {
  const double distance = std::abs(z);
  if (!(distance < 40)) {
    return std::isnan(z) ? z : (z < 0 ? 0 : 1);
  }
  if (distance < 2.5) {
    // Abramowitz and Stegun, 26.2.11.
    double sum = 0;
    double term = z;
    for (int n = 3; sum + term != sum; n += 2) {
      sum += term;
      term *= z * z / n;
    }
    return 0.5 + normal_density(distance) * sum;
  }
  // Laplace's continued fraction: Abramowitz and Stegun, 26.2.14.
  double fraction = distance;
  for (int n = 12 + static_cast<int>(420 / (z * z)); n > 0; --n) {
    fraction = distance + n / fraction;
  }
  const double tail = normal_density(distance) / fraction;
  return z < 0 ? tail : 1 - tail;
}

double normal_quantile(double p) {
  if (p > 0 && p < 1) [[likely]] {
    return vector_math::normal_quantile(std::max(p, least_normal));
  }
  return p == 0 ? -infinity : (p == 1 ? infinity : not_a_number);
}

}  // namespace saltus::portable
