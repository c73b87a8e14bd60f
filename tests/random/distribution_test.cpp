#include "saltus/random/distribution.hpp"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>
#include <numeric>
#include <stdexcept>
#include <vector>

#include "saltus/random/sampler.hpp"

namespace saltus {
namespace {

using D = Distribution;
using List = std::vector<double>;
constexpr double infinite = std::numeric_limits<double>::infinity();

void expect_moments(const D& distribution, double mean, double variance) {
  EXPECT_NEAR(distribution.mean(), mean, 1e-10 * mean);
  EXPECT_NEAR(distribution.variance(), variance, 1e-10 * variance);
}

template <class Make>
std::string refusal(Make make) {
  try {
    make();
  } catch (const std::invalid_argument& error) {
    return error.what();
  }
  return "";
}

double correlation(Sampler first, Sampler second) {
  constexpr int size = 5000;
  const double first_mean = first.distribution().mean();
  const double second_mean = second.distribution().mean();
  double sum = 0;
  for (int i = 0; i < size; ++i) {
    sum += (first() - first_mean) * (second() - second_mean);
  }
  return sum / size / std::sqrt(first.distribution().variance() * second.distribution().variance());
}

TEST(Distribution, MeanAndSdAreThoseOfTheValue) {
  expect_moments(D::lognormal_mean_sd(20, 30), 20, 900);
  expect_moments(D::gamma_mean_sd(3, 2), 3, 4);
  expect_moments(D::erlang(4, 2), 2, 1);
  expect_moments(D::pert(1, 2, 9), 3, 12.0 / 7);
}

// The expected values are SciPy's densities, integrated or added up.
TEST(Distribution, TruncatedMomentsAreExact) {
  expect_moments(D::normal(1, 1).truncated(0), 1.287599970939, 0.6296862857766);
  expect_moments(D::normal(0, 1).truncated(30), 30.03325966743, 0.00110377151189);
  expect_moments(D::lognormal_mu_sigma(0, 2).truncated(1), 14.44190819541, 5753.158440476);
  expect_moments(D::gamma_shape_scale(0.5, 2).truncated(1), 2.525135276161, 2.724232941731);
  expect_moments(D::triangular(1, 2, 6).truncated(1.5, 5), 2.962962962963, 0.8342764060357);
  expect_moments(D::beta(2, 5).truncated(0.5, 1), 0.5918367346939, 0.005596626405664);
  expect_moments(D::weibull(2, 3).truncated(1, 4), 2.418648586363, 0.657291244768);
  expect_moments(D::pareto(0.5, 1).truncated(2, 1000000.0), 1414.213562373, 470072130.2667);
  expect_moments(D::exponential_mean(100).truncated(1, 9), 4.946672354689, 5.331627100009);
  expect_moments(D::exponential_mean(2).truncated(1, 9), 2.85074111709, 2.783650722591);
  expect_moments(D::poisson(20).truncated(10, 22), 17.93169664717, 8.46061110546);
  expect_moments(D::binomial(50, 0.1).truncated(1, 50), 5.025902371034, 4.393129345934);
  expect_moments(D::geometric(0.01).truncated(5, 60), 29.88811232209, 257.1623948536);
}

TEST(Distribution, HeavyTailsHaveInfiniteMoments) {
  EXPECT_EQ(D::pareto(1, 2).mean(), infinite);
  EXPECT_EQ(D::pareto(2, 2).truncated(5).mean(), 10);
  EXPECT_EQ(D::pareto(2, 2).truncated(5).variance(), infinite);
}

TEST(Distribution, DegenerateArgumentsGiveConstants) {
  const std::vector<std::pair<D, double>> constants = {{D(), 0},
                                                       {D::uniform(2, 2), 2},
                                                       {D::triangular(2, 2, 2), 2},
                                                       {D::pert(2, 2, 2), 2},
                                                       {D::normal(3, 0), 3},
                                                       {D::lognormal_mean_sd(3, 0), 3},
                                                       {D::lognormal_mean_sd(0, 0), 0},
                                                       {D::gamma_mean_sd(3, 0), 3},
                                                       {D::exponential_mean(0), 0},
                                                       {D::exponential_rate(0), infinite},
                                                       {D::bernoulli(0), 0},
                                                       {D::bernoulli(1), 1},
                                                       {D::binomial(0, 0.5), 0},
                                                       {D::poisson(0), 0},
                                                       {D::geometric(1), 0},
                                                       {D::integer(4, 4), 4},
                                                       {D::discrete(List{1, 2}, List{0, 5}), 2},
                                                       {D::normal(0, 1).truncated(2, 2), 2},
                                                       {D::poisson(3).truncated(1.5, 2.5), 2},
                                                       {D::discrete(List{1, 2, 3}).truncated(3), 3},
                                                       {D::constant(5).truncated(0), 5}};
  Stream stream(1, 0, "constants");
  for (const auto& [distribution, value] : constants) {
    EXPECT_EQ(distribution.family(), D::Family::constant);
    EXPECT_EQ(distribution.draw(stream), value);
    EXPECT_EQ(Sampler(distribution, stream)(), value);
    EXPECT_EQ(distribution.mean(), value);
    EXPECT_EQ(distribution.quantile(0.5), value);
  }
  EXPECT_EQ(stream.position(), constants.size());
}

TEST(Distribution, AnExponentialIsKnownUnderAnyName) {
  for (const D& distribution :
       {D::exponential_rate(0.5).truncated(0), D::erlang(1, 2), D::gamma_mean_sd(2, 2),
        D::weibull(1, 2), D::hyperexponential(List{2, 7}, List{1, 0})}) {
    EXPECT_EQ(distribution.family(), D::Family::exponential);
    EXPECT_FALSE(distribution.is_truncated());
    EXPECT_THAT(distribution.parameters()[0], 2);
  }
  EXPECT_TRUE(D::exponential_mean(2).truncated(0, 5).is_truncated());
}

TEST(Distribution, RefusalsNameTheArgumentAndTheRule) {
  EXPECT_EQ(refusal([] { D::normal(1, -2); }), "normal: sd must be 0 or more, not -2");
  EXPECT_EQ(refusal([] { D::uniform(3, 1); }), "uniform: low (3) must be at most high (1)");
  EXPECT_EQ(refusal([] { D::erlang(2.5, 1); }), "erlang: k must be a whole number, not 2.5");
  EXPECT_EQ(refusal([] { D::bernoulli(30); }), "bernoulli: the chance must be from 0 to 1, not 30");
  EXPECT_EQ(refusal([] { D::discrete(List{1, 2}, List{1}); }),
            "discrete: there are 2 values but 1 weights");
  EXPECT_EQ(refusal([] { D::discrete(List{1}, List{0}); }),
            "discrete: at least one weight must be above 0");
  EXPECT_EQ(refusal([] { D::discrete(List{}); }), "discrete: the list of values is empty");
  EXPECT_THAT(refusal([] { D::triangular(1, 9, 5); }), testing::HasSubstr("low, mode, high"));
}

TEST(Distribution, NotANumberIsRefusedEverywhere) {
  const double nan = std::nan("");
  for (const auto make : {D::constant, D::exponential_mean, D::exponential_rate, D::bernoulli,
                          D::poisson, D::geometric}) {
    EXPECT_THROW(make(nan), std::invalid_argument);
  }
  for (const auto make :
       {D::uniform, D::normal, D::lognormal_mean_sd, D::lognormal_mu_sigma, D::gamma_shape_scale,
        D::gamma_mean_sd, D::erlang, D::weibull, D::pareto, D::integer, D::binomial}) {
    EXPECT_THROW(make(nan, 1), std::invalid_argument);
    EXPECT_THROW(make(1, nan), std::invalid_argument);
  }
  EXPECT_THROW(D::triangular(0, nan, 1), std::invalid_argument);
  EXPECT_THROW(D::beta(1, nan), std::invalid_argument);
  EXPECT_THROW(D::discrete(List{1}, List{nan}), std::invalid_argument);
  EXPECT_THROW((void)D::normal(0, 1).truncated(nan), std::invalid_argument);
}

TEST(Distribution, ARangeWithNoChanceIsRefused) {
  for (const D& distribution :
       {D::uniform(0, 50), D::constant(1), D::integer(0, 50), D::normal(0, 1),
        D::discrete(List{1, 99}), D::gamma_shape_scale(2, 0.01), D::poisson(1e-9)}) {
    EXPECT_THAT(refusal([&] { (void)distribution.truncated(50.5, 60); }),
                testing::HasSubstr("no chance"));
  }
  EXPECT_THROW((void)D::exponential_mean(1).truncated(-1, 0), std::invalid_argument);
  EXPECT_THROW((void)D::poisson(3).truncated(1.2, 1.8), std::invalid_argument);
  EXPECT_THROW((void)D::normal(0, 1).truncated(1, 0), std::invalid_argument);
}

TEST(Distribution, TruncatingTwiceIsTruncatingToTheOverlap) {
  for (const D& distribution : {D::normal(2, 2), D::exponential_mean(3), D::geometric(0.3),
                                D::poisson(4), D::hyperexponential(List{1, 5}, List{2, 1})}) {
    const D once = distribution.truncated(2, 6);
    expect_moments(distribution.truncated(1, 6).truncated(2, 9), once.mean(), once.variance());
  }
}

TEST(Distribution, AQuantileAtAStepIsTheValueThatReachesIt) {
  for (int k = 1; k <= 10; ++k) {
    EXPECT_EQ(D::integer(1, 10).quantile(k / 10.0), k);
  }
  EXPECT_EQ(D::discrete(List{-1, 0, 4}, List{0.1, 0.2, 0.7}).quantile(0.3), 0);
  EXPECT_EQ(D::binomial(3, 0.5).quantile(0.5), 1);
}

TEST(Distribution, ALongDiscreteListIsInverted) {
  List values(1 << 16);
  std::iota(values.rbegin(), values.rend(), 0);
  Stream stream(1, 0, "long");
  Sampler sampler(D::discrete(values), stream);
  for (int i = 0; i < 1000; ++i) {
    ASSERT_EQ(sampler(), std::floor(stream.uniform() * 65536));
  }
}

TEST(Distribution, RejectionKeepsCommonAndAntitheticNumbersAligned) {
  const Stream stream(1, 0, "aligned");
  const Stream mirror(1, 0, "aligned", true);
  EXPECT_GT(correlation({D::erlang(3, 1), stream}, {D::erlang(4, 1), stream}), 0.9);
  EXPECT_GT(correlation({D::pert(0, 1, 4), stream}, {D::pert(0, 2, 4), stream}), 0.85);
  EXPECT_GT(correlation({D::poisson(500), stream}, {D::poisson(600), stream}), 0.4);
  EXPECT_LT(correlation({D::erlang(4, 1), stream}, {D::erlang(4, 1), mirror}), -0.8);
}

TEST(Sampler, GoesOnWhereItWasAfterAMove) {
  Stream stream(1, 0, "moved");
  std::vector<Sampler> samplers;
  samplers.emplace_back(D::uniform(0, 1), stream);
  for (int i = 0; i < 40; ++i) {
    ASSERT_EQ(samplers.front()(), stream.uniform());
    samplers.emplace_back(D(), stream);
  }
}

static_assert(alignof(Sampler) <= alignof(double));

}  // namespace
}  // namespace saltus
