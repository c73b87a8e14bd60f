#pragma once

#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "models/flow/analysis/network.hpp"
#include "theory/birth_death.hpp"

// Matches one resource, and those who come to it, to a formula.
namespace saltus::flow::analysis {

struct Demand {
  const Node* node;
  double rate;
};

/// The steady state of a resource.
struct Station {
  /// The means for the entities of one node.
  struct Stay {
    std::optional<double> time;  ///< Of those who are served, with their wait.
    std::optional<double> present;
  };

  std::string method;  ///< The result that it rests on.
  theory::Measures measures;
  bool never_waits = false;
  std::optional<theory::Delays> delays;
  /// If set, it gives the chances of 0, 1 and so on being present: so many, or as many as are
  /// known.
  std::function<std::vector<double>(Index count)> states;
  std::vector<Stay> stays;  ///< For each demand; empty if only the busy servers are known.
  bool has_infinite_wait = false;
};

/// A resource with a fixed number of servers that never fail, each requested by itself for a time
/// that owes nothing to anything else. No formula applies to any other.
bool is_ordinary(const ResourcePlan& resource, std::span<const Demand> demands);

/// Whether an ordinary resource is quasi-reversible: it behaves in a network as it would alone, and
/// Poisson streams leave it as they came. `returns` is whether anyone may come straight back.
bool is_reversible(const ResourcePlan& resource, std::span<const Demand> demands, bool returns,
                   double population = unlimited);

/// For an ordinary resource with Poisson arrivals. With a `population`, each member who is away
/// comes at the demands' rates.
std::optional<Station> solve_poisson(const ResourcePlan& resource, std::span<const Demand> demands,
                                     double population = unlimited);

/// For an ordinary resource whose arrivals have independent gaps.
std::optional<Station> solve_renewal(const ResourcePlan& resource, const Demand& demand,
                                     const Distribution& gap);

/// For a resource whose numbers present are those of `solution`.
Station from_chain(const ResourcePlan& resource, std::span<const Demand> demands,
                   const theory::MarkovSolution& solution, double population = unlimited);

/// How long a server is held, over all who come.
Amount pooled_hold(std::span<const Demand> demands);

}  // namespace saltus::flow::analysis
