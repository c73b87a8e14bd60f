#include "theory/roots.hpp"

#include <boost/math/tools/toms748_solve.hpp>
#include <cstdint>

namespace saltus::theory {

double falling_root(const std::function<double(double)>& function, double guess) {
  namespace tools = boost::math::tools;
  std::uintmax_t steps = 2000;
  const auto [low, high] = tools::bracket_and_solve_root(function, guess, 2.0, false,
                                                         tools::eps_tolerance<double>(44), steps);
  return (low + high) / 2;
}

}  // namespace saltus::theory
