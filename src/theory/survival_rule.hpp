#pragma once

#include <optional>
#include <span>
#include <vector>

#include "saltus/random/distribution.hpp"

namespace saltus::theory {

struct WeightedPoint {
  double x;
  double weight;
};

using SurvivalRule = std::vector<WeightedPoint>;

/// A rule for integrating a smooth function times the chance of a time above x. It suits any
/// falling exponential; for a function with a peak, give `cuts` around it. The mean must be
/// positive and finite. Absent if the distribution has too many jumps.
std::optional<SurvivalRule> survival_rule(const Distribution& time,
                                          std::span<const double> cuts = {});

}  // namespace saltus::theory
