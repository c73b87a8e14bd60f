#include "saltus/stats/interval.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <stdexcept>

#include "random/incomplete.hpp"
#include "random/portable_math.hpp"
#include "random/special.hpp"
#include "saltus/stats/tally.hpp"

namespace saltus {
namespace {

void check_confidence(double confidence) {
  if (std::isnan(confidence) || confidence <= 0 || confidence >= 1) {
    throw std::invalid_argument("confidence must be above 0 and below 1, such as 0.95");
  }
}

// The series in 1 / freedom about the normal value `z`: Abramowitz and Stegun, 26.7.5.
double student_series(double freedom, double z) {
  const double s = z * z;
  const double first = (s + 1) / 4;
  const double second = ((5 * s + 16) * s + 3) / 96;
  const double third = (((3 * s + 19) * s + 17) * s - 15) / 384;
  const double fourth = ((((79 * s + 776) * s + 1482) * s - 1920) * s - 945) / 92160;
  return z * (1 + (first + (second + (third + fourth / freedom) / freedom) / freedom) / freedom);
}

// The size that Student's t exceeds with this chance. The logarithm of the chance is concave in
// that of the size, so Newton's method finds it from any start.
double student_quantile(double freedom, double chance) {
  double t =
      student_series(std::max(freedom, 3.0), std::abs(portable::normal_quantile(chance / 2)));
  constexpr double series_suffices = 1e4;
  if (freedom >= series_suffices || t == 0) return t;
  const double half = freedom / 2;
  const double log_beta =
      portable::log_gamma(half) + portable::log_gamma(0.5) - portable::log_gamma(half + 0.5);
  for (int round = 0; round < 50; ++round) {
    if (std::isinf(t * t / freedom)) return portable::infinity;
    const double x = freedom / (freedom + t * t);
    const double rest = t * t / (freedom + t * t);
    const double beyond = detail::beta_tails(half, 0.5, x, rest).below;
    const double slope = 2 * std::sqrt(rest) * portable::exp(half * portable::log(x) - log_beta);
    const double step = portable::log(beyond / chance) * beyond / slope;
    t *= portable::exp(step);
    if (std::abs(step) < 1e-8) break;
  }
  return t;
}

}  // namespace

double student_critical_value(double degrees_of_freedom, double confidence) {
  check_confidence(confidence);
  if (!(degrees_of_freedom > 0)) {
    throw std::invalid_argument("degrees of freedom must be above 0");
  }
  // It takes microseconds, and each of a model's thousands of metrics asks for the same few.
  struct Known {
    double degrees_of_freedom, confidence, value;
  };
  thread_local std::array<Known, 8> known{};
  thread_local std::size_t oldest = 0;
  for (const Known& one : known) {
    if (one.degrees_of_freedom == degrees_of_freedom && one.confidence == confidence)
      return one.value;
  }
  const double value = student_quantile(degrees_of_freedom, 1 - confidence);
  known[oldest++ % known.size()] = {degrees_of_freedom, confidence, value};
  return value;
}

Interval student_interval(std::span<const double> values, double confidence) {
  check_confidence(confidence);
  Tally tally;
  tally.add(values);
  Interval interval{.mean = tally.mean(), .count = values.size()};
  if (const auto variance = tally.variance()) {
    const auto count = static_cast<double>(values.size());
    interval.half_width =
        student_critical_value(count - 1, confidence) * std::sqrt(*variance / count);
  }
  return interval;
}

}  // namespace saltus
