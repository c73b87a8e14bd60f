#pragma once

#include <functional>
#include <ostream>
#include <string>
#include <vector>

#include "saltus/random/distribution.hpp"

namespace saltus::test {

/// A distribution, with its cdf as Boost.Math or a formula gives it.
struct Case {
  std::string name;
  Distribution distribution;
  std::function<double(double)> cdf;

  friend std::ostream& operator<<(std::ostream& out, const Case& item) { return out << item.name; }
};

/// Every family, every way of drawing, and the extremes of each.
const std::vector<Case>& cases();

}  // namespace saltus::test
