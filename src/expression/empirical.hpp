#pragma once

#include <string>
#include <vector>

#include "expression/scope.hpp"
#include "saltus/random/distribution.hpp"

namespace saltus::expression {

/// What `empirical(...)` draws from.
struct Empirical {
  Distribution distribution;  ///< Each of the column's values, equally often.
  ValueType type = ValueType::number;
  std::vector<std::string> texts;
};

}  // namespace saltus::expression
