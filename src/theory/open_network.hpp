#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "theory/birth_death.hpp"

namespace saltus::theory {

/// The chance of going from one node to another. What a node's routes leave over, leaves the
/// network. Routes between the same two nodes add up.
struct Route {
  std::size_t from;
  std::size_t to;
  double chance;
};

/// Solves the traffic equations: the rate through each node, given the rates into each from
/// outside. If those add up to 1, it is the mean number of visits. Absent if anyone could never
/// leave.
std::optional<std::vector<double>> visit_rates(std::span<const double> outside_rates,
                                               std::span<const Route> routes);

/// A station whose service is exponential, or of any kind if it shares its servers or has no limit.
struct OpenStation {
  double outside_rate = 0;  ///< Poisson arrivals from outside the network.
  double mean_service = 0;
  double servers = 1;
};

struct OpenSolution {
  /// For each visit. Absent for a station that nobody visits, or whose service takes no time.
  std::vector<std::optional<MarkovSolution>> stations;
  double throughput = 0;
  double present = 0;
  double time = 0;  ///< From entering the network to leaving it.
};

/// An open Jackson network. Absent if any station is overloaded.
std::optional<OpenSolution> open_network(std::span<const OpenStation> stations,
                                         std::span<const Route> routes);

}  // namespace saltus::theory
