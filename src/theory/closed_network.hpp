#pragma once

#include <optional>
#include <span>
#include <vector>

#include "theory/birth_death.hpp"

namespace saltus::theory {

/// A station whose service is exponential, or of any kind if it shares its servers or has no limit.
/// A plain delay is a station with unlimited servers.
struct ClosedStation {
  double visits = 1;  ///< The mean number in a lap; visit_rates() finds it from routes.
  double mean_service = 0;
  double servers = 1;
};

struct ClosedSolution {
  /// For each visit. Absent for a station that nobody visits, or whose service takes no time.
  std::vector<std::optional<MarkovSolution>> stations;
  double throughput = 0;  ///< Laps in a unit of time.
  double lap_time = 0;
};

/// A closed network in which a fixed population of one class goes round for ever. The results are
/// those of exact mean-value analysis, and each station's distributions as well.
std::optional<ClosedSolution> closed_network(std::span<const ClosedStation> stations,
                                             double population);

}  // namespace saltus::theory
