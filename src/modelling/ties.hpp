#pragma once

#include <algorithm>

#include "base/rounding.hpp"
#include "expression/expression.hpp"

// Whether two times can be, or are, the same instant.
namespace saltus::modelling {

/// The latest time that still counts as `time`: thirty gaps of 0.1 reach 3, though their sum is
/// rounded to a little more.
inline double with_slack(double time) {
  return time + std::max(std::min(time * 1e-10, 1e-6), time * rounding_tolerance);
}

bool has_whole_values(const Distribution& law);

/// Whether it is known that no one value has a chance above 0. A time that it gives then ties with
/// no other.
bool is_continuous(const Distribution& law);
bool is_continuous(const expression::Expression& expression);

}  // namespace saltus::modelling
