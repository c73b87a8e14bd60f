#include <gtest/gtest.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>

#include "cases.hpp"
#include "random/bulk.hpp"
#include "random/vector_math.hpp"
#include "saltus/random/sampler.hpp"

namespace saltus::test {
namespace {

class EveryDistribution : public testing::TestWithParam<Case> {
 protected:
  static std::vector<double> sample(std::size_t size) {
    Sampler sampler(GetParam().distribution, Stream(1, 0, GetParam().name));
    std::vector<double> values(size);
    std::ranges::generate(values, std::ref(sampler));
    return values;
  }

  static double average(const std::vector<double>& values) {
    return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
  }

  const Distribution& distribution = GetParam().distribution;
};

TEST_P(EveryDistribution, DrawsFitAnIndependentCdf) {
  constexpr std::size_t size = 100'000;
  // By the Dvoretzky-Kiefer-Wolfowitz bound, a right sampler fails once in 10,000 seeds.
  const double tolerance = std::sqrt(std::log(2 / 1e-4) / (2 * size));
  std::vector<double> values = sample(size);
  std::ranges::sort(values);
  EXPECT_GE(values.front(), distribution.lowest());
  EXPECT_LE(values.back(), distribution.highest());
  for (std::size_t i = size / 200; i < size; i += size / 100) {
    const auto at_most = std::ranges::upper_bound(values, values[i]) - values.begin();
    ASSERT_NEAR(static_cast<double>(at_most) / size, GetParam().cdf(values[i]), tolerance)
        << "at " << values[i];
  }
}

TEST_P(EveryDistribution, DrawsHaveTheStatedMeanAndVariance) {
  constexpr double size = 100'000;
  const double mean = distribution.mean();
  const double variance = distribution.variance();
  std::vector<double> values = sample(static_cast<std::size_t>(size));
  EXPECT_NEAR(average(values), mean, 4.5 * std::sqrt(variance / size));
  std::ranges::for_each(values, [&](double& x) { x = (x - mean) * (x - mean); });
  const double observed = average(values);
  std::ranges::for_each(values, [&](double& x) { x = (x - observed) * (x - observed); });
  EXPECT_NEAR(observed, variance, 4.5 * std::sqrt(average(values) / size));
}

TEST_P(EveryDistribution, CdfAndQuantileMatchAnIndependentCdf) {
  for (const double p : {0.013, 0.27, 0.51, 0.93, 0.9995}) {
    const double x = distribution.quantile(p);
    EXPECT_NEAR(distribution.cdf(x), GetParam().cdf(x), 1e-9) << "at " << x;
    EXPECT_GE(GetParam().cdf(x), p - 1e-9);
    if (x > distribution.lowest()) {
      EXPECT_LE(distribution.cdf(x - 1e-13 * std::abs(x) - 1e-300), p + 1e-9);
    }
  }
}

TEST_P(EveryDistribution, SamplerGivesTheValuesOfSingleDraws) {
  Stream stream(1, 0, GetParam().name);
  for (const double value : sample(1000)) {
    ASSERT_EQ(value, distribution.draw(stream));
  }
  EXPECT_EQ(stream.position(), 1000);
}

TEST_P(EveryDistribution, ValuesDoNotDependOnBlockSize) {
  std::vector<double> values(1000);
  Stream stream(1, 0, GetParam().name);
  std::span rest(values);
  for (const std::size_t size : {1, 7, 0, 3, 29, 600, 360}) {
    distribution.fill(stream, rest.first(size));
    rest = rest.subspan(size);
  }
  EXPECT_EQ(values, sample(1000));
}

TEST_P(EveryDistribution, ASamplerMayFillAndDrawInTurns) {
  Sampler sampler(distribution, Stream(1, 0, GetParam().name));
  std::vector<double> values(1000);
  std::span rest(values);
  for (const std::size_t size : {3, 7, 0, 7, 29, 600, 347}) {
    detail::Bulk::fill(sampler, rest.first(size));
    rest[size] = sampler();
    rest = rest.subspan(size + 1);
  }
  EXPECT_EQ(values, sample(1000));
}

TEST_P(EveryDistribution, EveryInstructionSetGivesTheSameBits) {
  const std::vector<double> expected = sample(2000);
  for (const auto* set : vector_math::supported_instruction_sets()) {
    vector_math::instruction_set() = set;
    EXPECT_EQ(sample(2000), expected) << set->name;
    std::vector<double> at_once(2000);
    Stream stream(1, 0, GetParam().name);
    distribution.fill(stream, at_once);
    EXPECT_EQ(at_once, expected) << set->name;
  }
  vector_math::instruction_set() = vector_math::supported_instruction_sets().front();
}

// This pins what is drawn, on any compiler and processor. It says "unchanged", not "right".
TEST(Fingerprint, DrawsAreUnchanged) {
  std::uint64_t fingerprint = 0;
  for (const Case& item : cases()) {
    Sampler sampler(item.distribution, Stream(1, 2, item.name));
    for (int i = 0; i < 500; ++i) {
      fingerprint = std::rotl(fingerprint, 7) * 3 + std::bit_cast<std::uint64_t>(sampler());
    }
  }
  EXPECT_EQ(fingerprint, 16316218910238782475U);
}

INSTANTIATE_TEST_SUITE_P(Random, EveryDistribution, testing::ValuesIn(cases()),
                         testing::PrintToStringParamName());

}  // namespace
}  // namespace saltus::test
