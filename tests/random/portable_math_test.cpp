#include "random/portable_math.hpp"

#include <gtest/gtest.h>

#include <cmath>

#include "saltus/random/stream.hpp"

namespace saltus {
namespace {

// The worst relative error, in units of 2^-52, over arguments made from uniforms.
template <class Argument, class Reference>
double worst_error(double (*function)(double), Reference reference, Argument argument) {
  Stream stream(1, 0, "arguments");
  long double worst = 0;
  for (int i = 0; i < 20'000; ++i) {
    const double x = argument(stream.uniform());
    worst = std::max(worst, std::abs(function(x) / reference(x) - 1));
  }
  return static_cast<double>(worst) * 0x1p52;
}

long double exact_normal_cdf(long double z) { return std::erfc(-z / std::sqrt(2.0L)) / 2; }

TEST(PortableMath, LogAndExpAreWithinAFewLastPlaces) {
  const auto any_size = [](double u) { return std::exp(1450 * u - 742); };
  const auto small = [](double u) { return std::pow(2 * u - 1, 9); };
  EXPECT_LT(worst_error(portable::log, logl, any_size), 1.5);
  EXPECT_LT(worst_error(portable::log, logl, [](double u) { return 2 * u; }), 1.5);
  EXPECT_LT(worst_error(portable::exp, expl, [](double u) { return 1416 * u - 707; }), 1.5);
  EXPECT_LT(worst_error(portable::log1p, log1pl, small), 3);
  EXPECT_LT(worst_error(portable::expm1, expm1l, small), 3);
}

TEST(PortableMath, NormalCdfIsAccurateFarIntoTheTail) {
  const auto cdf = portable::normal_cdf;
  EXPECT_LT(worst_error(cdf, exact_normal_cdf, [](double u) { return -2.5 - 34 * u; }), 8);
  EXPECT_LT(worst_error(cdf, exact_normal_cdf, [](double u) { return 11 * u - 2.5; }), 500);
}

TEST(PortableMath, NormalQuantileIsWithinAFewLastPlaces) {
  const auto refined = [](double p) {
    const long double z = portable::normal_quantile(p);
    const long double density = std::exp(-z * z / 2) / std::sqrt(2 * std::acos(-1.0L));
    return z - (exact_normal_cdf(z) - p) / density;
  };
  const auto quantile = portable::normal_quantile;
  EXPECT_LT(worst_error(quantile, refined, [](double u) { return 0.49 * u; }), 6);
  EXPECT_LT(worst_error(quantile, refined, [](double u) { return std::exp(-1 - 700 * u); }), 6);
  EXPECT_EQ(quantile(0.984375), -quantile(0.015625));
}

TEST(PortableMath, SpecialValuesAreAsInTheStandardLibrary) {
  using portable::infinity;
  EXPECT_EQ(portable::log(1), 0);
  EXPECT_EQ(portable::log(0), -infinity);
  EXPECT_EQ(portable::log(infinity), infinity);
  EXPECT_TRUE(std::isnan(portable::log(-1)));
  EXPECT_EQ(portable::exp(0), 1);
  EXPECT_EQ(portable::exp(710), infinity);
  EXPECT_EQ(portable::exp(-infinity), 0);
  EXPECT_EQ(portable::exp(-745), 0x1p-1074);
  EXPECT_TRUE(std::isnan(portable::exp(std::nan(""))));
  EXPECT_EQ(portable::log1p(-1), -infinity);
  EXPECT_EQ(portable::expm1(-infinity), -1);
}

TEST(PortableMath, PowersThatADoubleCanHoldAreExact) {
  EXPECT_EQ(portable::pow(10, 15), 1e15);
  EXPECT_EQ(portable::pow(10, -3), 0.001);
  EXPECT_EQ(portable::pow(2, 1000), 0x1p1000);
  EXPECT_EQ(portable::pow(-1.5, 3), -3.375);
  EXPECT_EQ(portable::pow(49, 0.5), 7);
  EXPECT_EQ(portable::pow(0, 0), 1);
  EXPECT_EQ(portable::pow(-1, 1e6 + 1), -1);
  EXPECT_EQ(portable::pow(10, 400), portable::infinity);
  EXPECT_TRUE(std::isnan(portable::pow(-8, 0.3)));
  EXPECT_NEAR(portable::pow(1.01, 365.5), std::pow(1.01, 365.5), 1e-13);
}

}  // namespace
}  // namespace saltus
