#include "saltus/random/poisson_arrivals.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <stdexcept>

namespace saltus {
namespace {

constexpr double never = std::numeric_limits<double>::infinity();

Stream arrival_stream() { return {1, 0, "arrivals"}; }

// Each arrival must come when the cumulative rate reaches the sum of the unit exponentials so far.
template <class Cumulative>
void expect_inverse_of(Cumulative cumulative, PoissonArrivals arrivals) {
  Stream stream = arrival_stream();
  double sum = 0;
  for (int i = 0; i < 5000; ++i) {
    sum -= std::log(1 - stream.uniform());
    ASSERT_NEAR(cumulative(arrivals.next()), sum, 1e-10 * sum);
  }
}

TEST(PoissonArrivals, InvertsAConstantRate) {
  expect_inverse_of([](double time) { return 4 * time; }, {4, arrival_stream()});
  expect_inverse_of([](double time) { return 4 * time; }, {{{0, 4}}, 0.1, arrival_stream()});
}

TEST(PoissonArrivals, LastRateHoldsForEverWithoutAPeriod) {
  expect_inverse_of([](double time) { return std::min(time, 10.0) + 3 * std::max(time - 20, 0.0); },
                    {{{0, 1}, {10, 0}, {20, 3}}, never, arrival_stream()});
}

TEST(PoissonArrivals, InvertsRepeatingRatesHoweverSmall) {
  for (const double rate : {20.0, 0.5, 1e-6}) {
    const auto cumulative = [rate](double time) {
      const double phase = std::fmod(time, 8);
      return rate * (std::floor(time / 8) * 5 + std::clamp(phase - 1, 0.0, 2.0) +
                     3 * std::clamp(phase - 5, 0.0, 1.0));
    };
    expect_inverse_of(cumulative,
                      {{{0, 0}, {1, rate}, {3, 0}, {5, 3 * rate}, {6, 0}}, 8, arrival_stream()});
  }
}

TEST(PoissonArrivals, NobodyComesWhileTheRateIsZero) {
  PoissonArrivals arrivals({{0, 0}, {1, 1e-9}, {2, 0}}, 4, arrival_stream());
  for (int i = 0; i < 1000; ++i) {
    const double phase = std::fmod(arrivals.next(), 4);
    ASSERT_TRUE(phase >= 1 && phase < 2) << phase;
  }
}

TEST(PoissonArrivals, EndsWhenNoRateIsLeft) {
  EXPECT_EQ(PoissonArrivals(0, arrival_stream()).next(), never);
  EXPECT_EQ(PoissonArrivals({{0, 0}, {1, 0}}, 2, arrival_stream()).next(), never);
  PoissonArrivals arrivals({{0, 100}, {100, 0}}, never, arrival_stream());
  int count = 0;
  while (arrivals.next() < 100) {
    ++count;
  }
  EXPECT_NEAR(count, 10'000, 400);
  EXPECT_EQ(arrivals.next(), never);
}

TEST(PoissonArrivals, RefusesBadRates) {
  const std::vector<std::vector<RateChange>> bad = {
      {},           {{1, 1}},         {{0, -1}},       {{0, std::nan("")}},
      {{0, never}}, {{0, 1}, {0, 2}}, {{0, 1}, {5, 2}}};
  for (const auto& rates : bad) {
    EXPECT_THROW(PoissonArrivals(rates, 5, arrival_stream()), std::invalid_argument);
  }
}

}  // namespace
}  // namespace saltus
