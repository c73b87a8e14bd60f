#include "saltus/stats/tally.hpp"

#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include <cmath>
#include <vector>

namespace saltus {
namespace {

TEST(Tally, HasNoValueUntilThereIsEnough) {
  Tally tally;
  EXPECT_FALSE(tally.mean() || tally.min() || tally.max());
  tally.add(-3);
  EXPECT_EQ(tally.mean(), -3);
  EXPECT_EQ(tally.max(), -3);
  EXPECT_FALSE(tally.variance());
  tally.reset();
  EXPECT_EQ(tally.count(), 0);
  EXPECT_FALSE(tally.max());
}

TEST(Tally, KeepsASmallVarianceOnALargeMean) {
  Tally tally;
  for (int i = 0; i < 30'000; ++i) {
    tally.add(1e12 + i % 3);
  }
  EXPECT_EQ(tally.mean(), 1e12 + 1);
  EXPECT_NEAR(*tally.variance(), 20'000.0 / 29'999, 1e-10);
}

TEST(Tally, IsNotThrownByAStrayFirstValue) {
  Tally tally;
  tally.add(1e9);
  for (int i = 1; i < 1'000'000; ++i) {
    tally.add(0);
  }
  EXPECT_NEAR(*tally.variance(), 1e12, 100);
}

TEST(Tally, IdenticalValuesGiveExactResults) {
  Tally tally;
  tally.add(std::vector(3001, 0.1));
  tally.add(0.1);
  EXPECT_EQ(tally.mean(), 0.1);
  EXPECT_EQ(tally.variance(), 0);
}

RC_GTEST_PROP(Tally, AgreesWithTwoPassesSinglyAndInBulk, (const std::vector<short>& numbers)) {
  RC_PRE(numbers.size() > 1U);
  const std::vector<double> values(numbers.begin(), numbers.end());
  const auto size = static_cast<double>(values.size());
  Tally singly;
  double sum = 0;
  for (const double value : values) {
    singly.add(value);
    sum += value;
  }
  double squares = 0;
  for (const double value : values) {
    squares += (value - sum / size) * (value - sum / size);
  }
  Tally bulk;
  bulk.add(values);
  for (const Tally& tally : {singly, bulk}) {
    RC_ASSERT(std::abs(*tally.mean() - sum / size) < 1e-9);
    RC_ASSERT(std::abs(*tally.variance() * (size - 1) - squares) <= 1e-12 * squares);
    RC_ASSERT(*tally.min() == std::ranges::min(values));
    RC_ASSERT(*tally.max() == std::ranges::max(values));
  }
}

}  // namespace
}  // namespace saltus
