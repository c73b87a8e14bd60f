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

  /// For each arrival or lap, if nobody were lost or held back.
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

/// More work comes to some resources than they can do.
struct Overload {
  std::vector<Index> resources;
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

  /// The resources with a queue that these nodes request.
  std::vector<Index> queues_of(std::span<const Index> nodes) const;
  std::vector<Demand> demands_on(Index resource) const;
  /// Whether some may join the queue again at the instant of leaving.
  bool has_returns(Index resource) const;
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

/// The resources' overload, if it is sure, given a lower bound on each node's rate. Entities that
/// may give up do not count. At a load of exactly 1, it takes chance to make a queue grow.
std::optional<Overload> find_overload(const Findings& findings, const std::vector<Index>& resources,
                                      std::span<const double> rates, bool random_arrivals);

/// Looks for an overload that shows somewhere, though it is not known at which queue.
void find_backlogs(Findings& findings);

/// The sets of resources among which steps choose with `any`.
std::vector<std::vector<Index>> pools_of(const Network& network);

/// The nodes whose work is all done within these resources, which are in order.
std::vector<Index> nodes_within(const Network& network, const std::vector<Index>& resources);

}  // namespace saltus::flow::analysis
