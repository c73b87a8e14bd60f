#include "saltus/stats/interval.hpp"

#include <boost/math/distributions/students_t.hpp>
#include <cmath>
#include <stdexcept>

#include "saltus/stats/tally.hpp"

namespace saltus {
namespace {

void check_confidence(double confidence) {
  if (std::isnan(confidence) || confidence <= 0 || confidence >= 1) {
    throw std::invalid_argument("confidence must be above 0 and below 1, such as 0.95");
  }
}

}  // namespace

double student_critical_value(double degrees_of_freedom, double confidence) {
  check_confidence(confidence);
  if (!(degrees_of_freedom > 0)) {
    throw std::invalid_argument("degrees of freedom must be above 0");
  }
  return quantile(complement(boost::math::students_t(degrees_of_freedom), (1 - confidence) / 2));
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
