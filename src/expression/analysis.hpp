#pragma once

#include <optional>

#include "expression/program.hpp"

// What can be told of an expression's value without running it.
namespace saltus::expression {

struct Moments {
  std::optional<double> mean;
  std::optional<double> variance;
};

Moments exact_moments(const Program& program);

/// Exact for a constant or a lone draw, and otherwise close even far into the tails.
/// 0 if it depends on slots or on a distribution whose arguments vary.
double chance_of_negative(const Program& program);

}  // namespace saltus::expression
