#include "random/incomplete.hpp"

#include <array>
#include <boost/math/special_functions/beta.hpp>
#include <boost/math/special_functions/gamma.hpp>
#include <cmath>
#include <numbers>

namespace saltus::detail {
namespace {

namespace policies = boost::math::policies;
using InDoubles = policies::policy<policies::promote_double<false>,
                                   policies::overflow_error<policies::ignore_error>>;

// Chernoff's bound puts a tail below exp(-deviance), which past this is 0 as a double.
constexpr double hopeless_deviance = 750;

double gamma_deviance(double shape, double x) {
  const double excess = (x - shape) / shape;
  return std::abs(excess) < 0.5 ? -shape * boost::math::log1pmx(excess, InDoubles())
                                : x - shape - shape * (std::log(x) - std::log(shape));
}

// Boost's series for the tails take longer as the shape grows. Temme's uniform expansion (DLMF
// 8.12) does not, and from this shape up two terms are enough.
constexpr double large_shape = 1e5;

Tails large_gamma_tails(double shape, double x) {
  const double deviance = gamma_deviance(shape, x);
  const double eta = std::copysign(std::sqrt(2 * deviance / shape), x - shape);
  constexpr std::array first = {-1.0 / 3,  1.0 / 12,   -2.0 / 135,
                                1.0 / 864, 1.0 / 2835, -139.0 / 777600};
  constexpr std::array second = {-1.0 / 540, -1.0 / 288, 1.0 / 378};
  using boost::math::tools::evaluate_polynomial;
  const double series = evaluate_polynomial(first.data(), eta, first.size()) +
                        evaluate_polynomial(second.data(), eta, second.size()) / shape;
  const double skew = std::exp(-deviance) / std::sqrt(2 * std::numbers::pi * shape) * series;
  const double tail = std::erfc(std::sqrt(deviance)) / 2 + (x < shape ? -skew : skew);
  return x < shape ? Tails{tail, 1 - tail} : Tails{1 - tail, tail};
}

Tails one_sided(bool is_low) { return is_low ? Tails{0, 1} : Tails{1, 0}; }

}  // namespace

Tails gamma_tails(double shape, double x) {
  if (x <= 0 || std::isinf(x) || gamma_deviance(shape, x) > hopeless_deviance) {
    return one_sided(x < shape);
  }
  if (shape >= large_shape) {
    return large_gamma_tails(shape, x);
  }
  if (x < shape) {
    const double below = boost::math::gamma_p(shape, x, InDoubles());
    return {below, 1 - below};
  }
  const double above = boost::math::gamma_q(shape, x, InDoubles());
  return {1 - above, above};
}

Tails beta_tails(double alpha, double beta, double x) {
  const double sum = alpha + beta;
  if (x <= 0 || x >= 1 ||
      gamma_deviance(alpha, sum * x) + gamma_deviance(beta, sum * (1 - x)) > hopeless_deviance) {
    return one_sided(x < 1 && x * sum < alpha);
  }
  if (x * sum < alpha) {
    const double below = boost::math::ibeta(alpha, beta, x, InDoubles());
    return {below, 1 - below};
  }
  const double above = boost::math::ibetac(alpha, beta, x, InDoubles());
  return {1 - above, above};
}

}  // namespace saltus::detail
