// Each released call for random numbers and statistics, as a user's program makes it.

#include <gtest/gtest.h>

#include <array>
#include <cmath>
#include <numbers>

#include "saltus/random/poisson_arrivals.hpp"
#include "saltus/stats/histogram.hpp"
#include "saltus/stats/interval.hpp"
#include "saltus/stats/time_average.hpp"

namespace saltus {
namespace {

TEST(Released, Streams) {
  Stream stream(1, 2, "name");
  const double first = stream.uniform();
  EXPECT_EQ(stream.position(), 1U);
  EXPECT_EQ(Stream(1, 2, "name", true).uniform_at(0), 1 - first);
  EXPECT_NE(stream.substream(3).uniform(), first);
  std::array<double, 2> values{};
  stream.seek(0);
  stream.fill(values);
  EXPECT_EQ(values[0], first);
}

TEST(Released, DistributionsTakeTheirArgumentsInOrder) {
  using enum Distribution::Family;
  using D = Distribution;
  const auto expect = [](const D& made, D::Family family, double mean) {
    EXPECT_EQ(made.family(), family);
    EXPECT_NEAR(made.mean(), mean, 1e-12) << static_cast<int>(family);
  };
  const std::vector<double> values{2, 6};
  const std::vector<double> weights{3, 1};
  expect(D(), constant, 0);
  expect(D::constant(2), constant, 2);
  expect(D::uniform(1, 3), uniform, 2);
  expect(D::triangular(0, 1, 5), triangular, 2);
  expect(D::pert(0, 1, 8), beta, 2);
  expect(D::exponential_mean(4), exponential, 4);
  expect(D::exponential_rate(4), exponential, 0.25);
  expect(D::hyperexponential(values, weights), hyperexponential, 3);
  expect(D::normal(5, 2), normal, 5);
  expect(D::lognormal_mean_sd(5, 2), lognormal, 5);
  expect(D::lognormal_mu_sigma(1, 2), lognormal, std::exp(3));
  expect(D::gamma_shape_scale(2, 3), gamma, 6);
  expect(D::gamma_mean_sd(5, 2), gamma, 5);
  expect(D::erlang(2, 5), gamma, 5);
  expect(D::weibull(0.5, 3), weibull, 6);
  expect(D::pareto(3, 2), pareto, 3);
  expect(D::beta(1, 3), beta, 0.25);
  expect(D::beta(1, 3, 2, 6), beta, 3);
  expect(D::integer(1, 6), integer, 3.5);
  expect(D::bernoulli(0.25), binomial, 0.25);
  expect(D::binomial(8, 0.25), binomial, 2);
  expect(D::poisson(3), poisson, 3);
  expect(D::geometric(0.25), geometric, 3);
  expect(D::discrete(values), discrete, 4);
  expect(D::discrete(values, weights), discrete, 3);
  EXPECT_EQ(D::gamma_shape_scale(2, 3).parameters()[0], 2);
}

TEST(Released, DistributionsAndSamplers) {
  const Distribution whole = Distribution::uniform(0, 12);
  EXPECT_DOUBLE_EQ(whole.variance(), 12);
  EXPECT_DOUBLE_EQ(whole.cdf(3), 0.25);
  EXPECT_DOUBLE_EQ(whole.quantile(0.25), 3);
  EXPECT_EQ(whole.truncated(2).lowest(), 2);
  EXPECT_EQ(whole.truncated(2, 5).highest(), 5);
  EXPECT_TRUE(Distribution::normal(0, 1).truncated(0).is_truncated());

  Stream stream(1, 1, "name");
  Sampler sampler(whole, stream);
  EXPECT_EQ(sampler(), whole.draw(stream));
  std::array<double, 1> values{};
  sampler.distribution().fill(stream, values);
  EXPECT_EQ(sampler(), values[0]);

  const std::vector<RateChange> rates{{0, 2}};
  EXPECT_DOUBLE_EQ(PoissonArrivals(rates, 1000, stream).next(), PoissonArrivals(2, stream).next());
}

template <class Counter>
void expect_one_and_three_then_reset(Counter& counter) {
  EXPECT_EQ(counter.count(), 2U);
  EXPECT_EQ(counter.mean(), 2);
  EXPECT_EQ(counter.variance(), 2);
  EXPECT_EQ(counter.min(), 1);
  EXPECT_EQ(counter.max(), 3);
  counter.reset();
  EXPECT_EQ(counter.mean(), std::nullopt);
}

TEST(Released, TalliesAndHistograms) {
  Tally tally;
  tally.add(1);
  tally.add(std::vector{3.0});
  expect_one_and_three_then_reset(tally);

  Histogram histogram;
  histogram.add(1);
  histogram.add(3);
  EXPECT_EQ(histogram.quantile(0.9), 3);
  const std::vector<Histogram::Bin> bins = histogram.bins();
  EXPECT_EQ(bins.size(), 2U);
  expect_one_and_three_then_reset(histogram);
}

TEST(Released, TimeAveragesAndIntervals) {
  TimeAverage queue;
  queue.set(1, 2);
  queue.add(2, 1);
  EXPECT_EQ(queue.level(), 3);
  EXPECT_EQ(queue.area(4), 8);
  EXPECT_EQ(queue.mean(4), 2);
  EXPECT_EQ(queue.max(4), 3);
  queue.reset(4);
  EXPECT_EQ(queue.mean(5), 3);

  // With one degree of freedom Student's distribution is Cauchy's.
  const double critical = std::tan(0.475 * std::numbers::pi);
  const std::vector values{1.0, 3.0};
  EXPECT_NEAR(student_critical_value(1), critical, 1e-6);
  EXPECT_NEAR(student_critical_value(1, 0.5), 1, 1e-6);
  EXPECT_NEAR(*student_interval(values).half_width, critical, 1e-6);
  EXPECT_NEAR(*student_interval(values, 0.5).half_width, 1, 1e-6);
}

}  // namespace
}  // namespace saltus
