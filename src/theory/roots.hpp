#pragma once

#include <functional>

namespace saltus::theory {

/// Where a continuous function that only falls is 0. It must be above 0 just after x = 0, and below
/// 0 for a large enough x. `guess` is positive.
double falling_root(const std::function<double(double)>& function, double guess);

}  // namespace saltus::theory
