#include "saltus/stats/histogram.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <stdexcept>

#include "saltus/random/distribution.hpp"

namespace saltus {
namespace {

std::vector<double> values_from(const Distribution& distribution, std::size_t size) {
  std::vector<double> values(size);
  Stream stream(1, 0, "histogram");
  distribution.fill(stream, values);
  return values;
}

Histogram histogram_of(const std::vector<double>& values) {
  Histogram histogram;
  for (const double value : values) {
    histogram.add(value);
  }
  return histogram;
}

void expect_percentiles(std::vector<double> values, double tolerance) {
  const Histogram histogram = histogram_of(values);
  std::ranges::sort(values);
  EXPECT_EQ(histogram.quantile(0), values.front());
  EXPECT_EQ(histogram.quantile(1), values.back());
  for (std::size_t percent = 1; percent < 100; ++percent) {
    const double exact = values[(percent * values.size() + 99) / 100 - 1];
    ASSERT_NEAR(*histogram.quantile(static_cast<double>(percent) / 100), exact,
                tolerance * std::abs(exact))
        << percent << "% of " << values.size();
  }
}

TEST(Histogram, QuantilesAreExactForFewValues) {
  for (const std::size_t size : {1, 2, 33, 100, 256}) {
    expect_percentiles(values_from(Distribution::normal(1000, 1), size), 0);
  }
}

TEST(Histogram, QuantilesAreWithinOnePercentForAnySignAndSize) {
  for (const std::size_t size : {257, 512, 20'001}) {
    expect_percentiles(values_from(Distribution::normal(0, 1e-200), size), 0.01);
    expect_percentiles(values_from(Distribution::uniform(-9, -8), size), 0.01);
    expect_percentiles(values_from(Distribution::lognormal_mu_sigma(0, 20), size), 0.01);
  }
}

TEST(Histogram, QuantilesAreExactForFewDistinctValues) {
  expect_percentiles(std::vector(1000, 3.0), 0);
  expect_percentiles(
      values_from(Distribution::discrete(std::vector{-0.3, -0.0, 0.1, 3.0, 3.1}), 5000), 0);
}

TEST(Histogram, ZeroStaysApartFromTinyValues) {
  std::vector<double> values(1000, 0.0);
  values.resize(1100, 5e-324);
  values.resize(1500, 1e-300);
  const Histogram histogram = histogram_of(values);
  EXPECT_EQ(histogram.quantile(0.5), 0);
  EXPECT_EQ(histogram.quantile(0.9), 1e-300);
}

TEST(Histogram, MomentsCoverCountedAndWaitingValuesAlike) {
  Histogram histogram;
  for (int i = 1; i <= 1001; ++i) {
    histogram.add(i);
  }
  EXPECT_EQ(histogram.count(), 1001);
  EXPECT_DOUBLE_EQ(*histogram.mean(), 501);
  EXPECT_DOUBLE_EQ(*histogram.variance(), 1001.0 * 1002 / 12);
  EXPECT_EQ(histogram.min(), 1);
  EXPECT_EQ(histogram.max(), 1001);
}

TEST(Histogram, NeitherQueriesNorAnEarlierUseChangeResults) {
  const std::vector<double> values = values_from(Distribution::exponential_mean(1), 700);
  Histogram watched = histogram_of(values_from(Distribution::normal(0, 50), 900));
  watched.reset();
  EXPECT_FALSE(watched.mean() || watched.quantile(0.5));
  for (const double value : values) {
    watched.add(value);
    ASSERT_LE(watched.quantile(0.5), watched.max());
  }
  const Histogram fresh = histogram_of(values);
  EXPECT_EQ(watched.mean(), fresh.mean());
  EXPECT_EQ(watched.variance(), fresh.variance());
  EXPECT_EQ(watched.quantile(0.1), fresh.quantile(0.1));
}

TEST(Histogram, BinsAreInOrderAndCountEverything) {
  std::vector<std::pair<double, std::uint64_t>> bins;
  for (const auto& bin : histogram_of({5, -0.0, -2, 0, 5, -3}).bins()) {
    bins.emplace_back(bin.value, bin.count);
  }
  EXPECT_EQ(bins, (decltype(bins){{-3, 1}, {-2, 1}, {0, 2}, {5, 2}}));
}

TEST(Histogram, RefusesAShareOutOfRange) {
  EXPECT_THROW((void)Histogram().quantile(95), std::invalid_argument);
}

}  // namespace
}  // namespace saltus
