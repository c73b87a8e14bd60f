#include "saltus/stats/interval.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <stdexcept>
#include <vector>

namespace saltus {
namespace {

TEST(StudentInterval, MatchesPrintedTables) {
  EXPECT_NEAR(student_critical_value(1), 12.706, 5e-4);
  EXPECT_NEAR(student_critical_value(9, 0.99), 3.250, 5e-4);
  const Interval interval = student_interval(std::vector<double>{1, 2, 3, 4, 5});
  EXPECT_EQ(interval.mean, 3);
  EXPECT_NEAR(*interval.half_width, 2.776 * std::sqrt(0.5), 5e-4);
  EXPECT_EQ(interval.count, 5);
}

TEST(StudentInterval, MatchesClosedFormsAndScipy) {
  for (const double c : {0.01, 0.5, 0.95, 0.999999}) {
    EXPECT_NEAR(student_critical_value(1, c) * std::tan((1 - c) * std::acos(0.0)), 1, 1e-12);
    EXPECT_NEAR(student_critical_value(2, c) / (c * std::sqrt(2 / (1 - c) / (1 + c))), 1, 1e-12);
  }
  EXPECT_NEAR(student_critical_value(0.5), 164.55767348048846, 1e-11);
  EXPECT_NEAR(student_critical_value(7.3), 2.3450667365477034, 1e-11);
  EXPECT_NEAR(student_critical_value(9999), 1.9602012636213577, 1e-11);
  EXPECT_NEAR(student_critical_value(10000), 1.9602012398906263, 1e-11);
  EXPECT_NEAR(student_critical_value(1e+09), 1.9599639869123253, 1e-11);
}

TEST(StudentInterval, IdenticalValuesHaveNoWidth) {
  const Interval interval = student_interval(std::vector(7, 0.1));
  EXPECT_EQ(interval.mean, 0.1);
  EXPECT_EQ(interval.half_width, 0);
}

TEST(StudentInterval, NeedsOneValueForAMeanAndTwoForAWidth) {
  EXPECT_FALSE(student_interval({}).mean);
  EXPECT_EQ(student_interval(std::vector{4.0}).mean, 4);
  EXPECT_FALSE(student_interval(std::vector{4.0}).half_width);
}

TEST(StudentInterval, RefusesAPercentageAsConfidence) {
  EXPECT_THROW(student_interval({}, 95), std::invalid_argument);
}

}  // namespace
}  // namespace saltus
