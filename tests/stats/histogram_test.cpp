#include "saltus/stats/histogram.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <stdexcept>

#include "saltus/random/distribution.hpp"
#include "stats/combine.hpp"
#include "stats/sample_vectors.hpp"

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
  for (const std::size_t size : {257, 512, 2048, 2049, 20'001}) {
    expect_percentiles(values_from(Distribution::normal(0, 1e-200), size), 0.01);
    expect_percentiles(values_from(Distribution::uniform(-9, -8), size), 0.01);
    expect_percentiles(values_from(Distribution::lognormal_mu_sigma(0, 20), size), 0.01);
  }
}

TEST(Histogram, QuantilesAreExactWhateverTheRange) {
  expect_percentiles(values_from(Distribution::lognormal_mu_sigma(0, 20), 200), 0);
  expect_percentiles(values_from(Distribution::uniform(0, 1e-310), 200), 0);
  expect_percentiles({-1.7e308, 3, 1.7e308, -1, 2, 1e308, 0}, 0);
}

TEST(Histogram, ValuesMayDriftFarFromTheFirst) {
  std::vector<double> values;
  values.reserve(values.size() + 10'000);
  for (int i = 0; i < 10'000; ++i) values.push_back(std::exp(i / 100.0));
  expect_percentiles(values, 0.01);
  std::ranges::reverse(values);
  expect_percentiles(values, 0.01);
}

TEST(Histogram, ABinMayHoldMoreThanSixteenBitsCount) {
  std::vector<double> values(200'000, 3.0);
  values.resize(300'000, 0.0);
  values.resize(400'000, -7.0);
  Histogram histogram = histogram_of(values);
  detail::Combine::merge(histogram, histogram_of(values));
  std::vector<std::pair<double, std::uint64_t>> bins;
  for (const auto& bin : histogram.bins()) bins.emplace_back(bin.value, bin.count);
  EXPECT_EQ(bins, (decltype(bins){{-7, 200'000}, {0, 200'000}, {3, 400'000}}));
  EXPECT_EQ(histogram.quantile(0.5), 0);
  EXPECT_EQ(histogram.quantile(0.500002), 3);
}

std::vector<double> all_told_by(const Histogram& histogram) {
  std::vector told{*histogram.mean(), *histogram.variance(), *histogram.min(), *histogram.max()};
  for (const double p : {0.1, 0.5, 0.95}) told.push_back(*histogram.quantile(p));
  for (const auto& bin : histogram.bins())
    told.insert(told.end(), {bin.value, static_cast<double>(bin.count)});
  return told;
}

TEST(Histogram, NeitherSpansNorTheInstructionSetChangeABit) {
  const auto sets = sample_vectors::supported_instruction_sets();
  for (const std::size_t size : {5, 203, 701, 2048, 9003}) {
    std::vector<double> values = values_from(Distribution::normal(1, 2), size);
    for (double& value : values) value = std::max(value, 0.0);
    const std::vector<double> expected = all_told_by(histogram_of(values));
    for (const auto* set : sets) {
      sample_vectors::instruction_set() = set;
      Histogram histogram;
      detail::Combine::add(histogram, std::span(values).first(size / 3));
      histogram.add(values[size / 3]);
      detail::Combine::add(histogram, std::span(values).subspan(size / 3 + 1));
      EXPECT_EQ(all_told_by(histogram), expected) << set->name << ", " << size;
    }
    sample_vectors::instruction_set() = sets.front();
  }
}

TEST(Histogram, ACopyIsItsOwn) {
  Histogram first = histogram_of(std::vector(5000, 2.0));
  const Histogram second = first;
  detail::Combine::add(first, std::vector(9000, 8.0));
  EXPECT_EQ(first.quantile(0.5), 8);
  EXPECT_EQ(second.quantile(0.5), 2);
  EXPECT_EQ(second.bins().size(), 1U);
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
