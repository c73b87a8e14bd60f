#include "random/special.hpp"

#include <gtest/gtest.h>

#include <boost/math/special_functions/beta.hpp>
#include <boost/math/special_functions/digamma.hpp>
#include <boost/math/special_functions/gamma.hpp>
#include <cmath>

#include "random/incomplete.hpp"

namespace saltus {
namespace {

void expect_tails(detail::Tails tails, double below, double above) {
  EXPECT_NEAR(tails.below, below, 2e-11 * below + 1e-300);
  EXPECT_NEAR(tails.above, above, 2e-11 * above + 1e-300);
}

TEST(SpecialFunctions, GammaAndDigammaMatchTheLibraries) {
  for (const double x : {1e-9, 0.3, 1.0, 1.5, 9.99, 10.0, 47.5, 3e4}) {
    SCOPED_TRACE(x);
    EXPECT_NEAR(portable::log_gamma(x), boost::math::lgamma(x),
                1e-14 * (1 + std::abs(boost::math::lgamma(x))));
    EXPECT_NEAR(portable::log_less_digamma(x) / (std::log(x) - boost::math::digamma(x)), 1, 1e-9);
  }
  EXPECT_EQ(portable::gamma(6), 120);
  EXPECT_NEAR(portable::gamma(0.5), std::sqrt(std::acos(-1.0)), 1e-14);
  EXPECT_EQ(portable::gamma(200), HUGE_VAL);
}

TEST(SpecialFunctions, HypotNeitherOverflowsNorVanishes) {
  for (const double unit : {0.0, 0x1p-1000, 1.0, 0x1p1000}) {
    EXPECT_EQ(portable::hypot(3 * unit, -4 * unit), 5 * unit);
  }
}

TEST(SpecialFunctions, TheUpperTailOfGammaIsRightAtTinyShapes) {
  for (const double shape : {1e-15, 1e-9, 9e-5}) {
    for (const double x : {1e-12, 0.3, 1.0, 4.0})
      expect_tails(detail::gamma_tails(shape, x), boost::math::gamma_p(shape, x),
                   boost::math::gamma_q(shape, x));
  }
}

TEST(SpecialFunctions, BothTailsOfGammaAndBetaMatchBoost) {
  for (const double a : {0.01, 0.5, 1.0, 7.5, 300.0, 9e4}) {
    for (const double spreads : {-9.0, -0.7, 0.0, 0.4, 3.0, 20.0}) {
      SCOPED_TRACE(testing::Message() << a << ", " << spreads);
      const double x = std::abs(a + spreads * std::sqrt(a));
      expect_tails(detail::gamma_tails(a, x), boost::math::gamma_p(a, x),
                   boost::math::gamma_q(a, x));
      for (const double b : {0.05, 2.0, 4000.0}) {
        const double share = x / (x + b);
        expect_tails(detail::beta_tails(a, b, share), boost::math::ibeta(a, b, share),
                     boost::math::ibetac(a, b, share));
      }
    }
  }
}

TEST(SpecialFunctions, HalfOfASymmetricOrVastBetaIsBelowItsMean) {
  EXPECT_EQ(detail::beta_tails(3, 3, 0.5).below, 0.5);
  EXPECT_NEAR(detail::beta_tails(0x1p900, 0x3p900, 0.25).below, 0.5, 1e-9);
}

}  // namespace
}  // namespace saltus
