#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <stdexcept>
#include <vector>

#include "saltus/random/distribution.hpp"

namespace saltus {
namespace {

using Maker = Distribution (*)(double, double);

void expect_sane_draws(const Distribution& distribution) {
  Stream stream(1, 0, "extremes");
  std::vector<double> values(64);
  distribution.fill(stream, values);
  for (const double value : values) {
    ASSERT_TRUE(value >= distribution.lowest() && value <= distribution.highest()) << value;
  }
  // Half of all values are on each side of the median; none of 64 would be a miracle.
  const double median = distribution.quantile(0.5);
  const double slack = std::isinf(median) ? 0 : 1e-12 * std::abs(median) + 1e-280;
  EXPECT_LE(std::ranges::min(values), median + slack);
  EXPECT_GE(std::ranges::max(values), median - slack);
}

void expect_sane_moments(const Distribution& distribution) {
  const double mean = distribution.mean();
  EXPECT_TRUE(mean >= distribution.lowest() && mean <= distribution.highest()) << mean;
  EXPECT_GE(distribution.variance(), 0);
}

template <class Make>
std::optional<Distribution> unless_refused(Make make) {
  try {
    return make();
  } catch (const std::invalid_argument&) {
    return std::nullopt;
  }
}

void expect_sane_however_cut(const Distribution& distribution) {
  expect_sane_draws(distribution);
  expect_sane_moments(distribution);
  for (const auto& range : {std::pair(0.5, HUGE_VAL), {-HUGE_VAL, 0.01}, {2.0, 40.0}}) {
    SCOPED_TRACE(testing::Message() << "from " << range.first << " to " << range.second);
    if (const auto cut =
            unless_refused([&] { return distribution.truncated(range.first, range.second); })) {
      expect_sane_draws(*cut);
      expect_sane_moments(*cut);
    }
  }
}

class ExtremeArguments : public testing::TestWithParam<Maker> {};

TEST_P(ExtremeArguments, AreRefusedOrGiveSaneValues) {
  int accepted = 0;
  for (const double first : {1e-9, 1e-3, 0.5, 3.0, 1e4, 1e9}) {
    for (const double second : {1e-9, 0.5, 30.0, 1e9}) {
      SCOPED_TRACE(testing::Message() << "arguments " << first << " and " << second);
      if (const auto distribution = unless_refused([&] { return GetParam()(first, second); })) {
        ++accepted;
        expect_sane_however_cut(*distribution);
      }
    }
  }
  EXPECT_GE(accepted, 6);
}

INSTANTIATE_TEST_SUITE_P(
    Random, ExtremeArguments,
    testing::ValuesIn(std::vector<Maker>{
        Distribution::normal, Distribution::lognormal_mean_sd, Distribution::gamma_shape_scale,
        Distribution::gamma_mean_sd, Distribution::weibull, Distribution::pareto,
        Distribution::binomial, [](double a, double b) { return Distribution::beta(a, b); },
        [](double a, double b) { return Distribution::poisson(a / b); },
        [](double a, double b) { return Distribution::geometric(a / (a + b)); },
        [](double a, double b) { return Distribution::triangular(0, a, a + b); },
        [](double a, double b) {
          return Distribution::hyperexponential(std::vector{a, b}, std::vector{b, a});
        }}),
    [](const auto& item) { return std::to_string(item.index); });

}  // namespace
}  // namespace saltus
