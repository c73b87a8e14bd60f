#pragma once

#include <functional>
#include <span>
#include <vector>

#include "models/flow/analysis/network.hpp"

namespace saltus::flow::analysis {

/// A network cut into the smallest sets of nodes that affect each other, by routes or by queueing
/// for one resource. No edge leads to an earlier cluster.
class Clusters {
 public:
  /// How much of what goes through a node goes along one of its edges.
  using Share = std::function<double(Index node, const Edge& edge)>;

  /// With `by_resources` false, only routes join nodes, and those that are spawned come after the
  /// node that spawns them.
  explicit Clusters(const Network& network, bool by_resources = true);

  const std::vector<std::vector<Index>>& all() const { return members_; }
  bool are_together(Index one, Index other) const { return cluster_[one] == cluster_[other]; }
  bool has_inner_edges(std::span<const Index> cluster) const;

  /// Turns what comes into the cluster's nodes from outside into all that goes through them. False
  /// if some could never get out, or a loop in it is too large; `amounts` are then as they were.
  bool circulate(std::span<const Index> cluster, std::vector<double>& amounts,
                 const Share& share) const;
  /// Adds what goes from the cluster to later ones.
  void pass_on(std::span<const Index> cluster, std::vector<double>& amounts,
               const Share& share) const;

 private:
  bool circulate_in_loop(std::span<const Index> loop, std::vector<double>& amounts,
                         const Share& share) const;

  const Network* network_;
  std::vector<std::vector<Index>> members_;
  std::vector<Index> cluster_;
  // A loop is what routes alone join, if only one node. A cluster has its loops upstream first.
  std::vector<Index> loop_;
  std::vector<Index> position_;  // In its loop.
};

/// The share for a network in which nobody is lost or held back.
inline double onward_share(Index /*node*/, const Edge& edge) {
  return edge.way == Way::onward ? edge.chance : 0;
}

}  // namespace saltus::flow::analysis
