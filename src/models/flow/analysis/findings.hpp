#pragma once

#include <optional>
#include <string>
#include <vector>

#include "models/flow/analysis/clusters.hpp"
#include "models/flow/analysis/station.hpp"
#include "models/flow/analysis/supply.hpp"

namespace saltus::flow::analysis {

/// What is known of the entities at one node.
struct Passage {
  double share(Way way) const {
    return way == Way::onward ? 1 - balked - reneged : (way == Way::balked ? balked : reneged);
  }

  /// For each arrival or lap of the node's origin, if nobody were lost or held back.
  double visits = 0;
  bool visits_are_vague = false;  ///< There may be more.
  bool follows_loss = false;      ///< Some may be lost on the way here.

  /// The rate at which they really come is known, with the shares that balk and renege.
  bool is_settled = false;
  /// The numbers here are as if they came in a Poisson stream.
  bool is_poisson = false;
  double balked = 0;
  double reneged = 0;
  Station::Stay stay;
};

/// More work comes to a resource or pool than it can do.
struct Overload {
  Index resource;
  double load;  ///< In servers, like `capacity`.
  double capacity;
  bool queues_here;          ///< Otherwise the backlog may build up on the way.
  std::vector<Index> flows;  ///< Those that are sure to pile up.
};

/// All that can be told of a plan's long run. It must not be moved, and the plan must outlive it.
struct Findings {
  explicit Findings(const Plan& model);
  Findings(const Findings&) = delete;
  Findings& operator=(const Findings&) = delete;

  /// Here and below, a resource may be a pool: see `Pools`.
  const ResourcePlan& resource(Index index) const { return network.pools.resource(index); }
  /// The resources with a queue that these nodes request.
  std::vector<Index> queues_of(std::span<const Index> nodes) const;
  std::vector<Demand> demands_on(Index resource) const;
  /// Whether the resource, which must be ordinary, is so in this network: see `is_reversible`.
  bool is_reversible_here(Index index, double population = unlimited) const;
  /// Keeps the resource's solution, and tells its nodes.
  void record(Index resource, Station station);

  const Plan& plan;
  Network network;
  Clusters clusters;
  std::vector<Inflow> inflows;    ///< For each flow.
  std::vector<Passage> passages;  ///< For each node.
  std::vector<double> rates;      ///< For each node. One that is not settled is a lower bound.
  std::vector<std::optional<Station>> stations;  ///< For each resource.
  std::vector<Overload> overloads;
  std::vector<std::optional<double>> lap_times;  ///< For each flow.
};

/// Fills in `Passage::visits` and what goes with it.
void count_visits(Findings& findings);

/// Follows the open flows downstream, for as long as their rates are known.
void solve_open_flows(Findings& findings);

/// Solves the population, if it has its resources to itself.
void solve_population(Findings& findings, Index flow);

/// The resource's overload, if it is sure, given a lower bound on each node's rate. Entities that
/// may give up do not count. At a load of exactly 1, it takes chance to make a queue grow.
std::optional<Overload> find_overload(const Findings& findings, Index resource,
                                      std::span<const double> rates, bool random_arrivals);

/// Looks for an overload that shows somewhere, though it is not known at which queue.
void find_backlogs(Findings& findings);

}  // namespace saltus::flow::analysis
