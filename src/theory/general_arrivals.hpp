#pragma once

#include <optional>

#include "saltus/random/distribution.hpp"
#include "theory/delays.hpp"
#include "theory/measures.hpp"

namespace saltus::theory {

struct RenewalSolution {
  Measures measures;
  Delays delays;

  /// The share of time for which this many are in the station.
  [[nodiscard]] double state_chance(double present) const;
};

/// G/M/1: independent gaps between arrivals, and one exponential server, first come, first served.
std::optional<RenewalSolution> gm1(const Distribution& gap, double service_rate);

}  // namespace saltus::theory
