#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "host/large_vector.hpp"
#include "models/traffic/plan.hpp"

namespace saltus::traffic {

/// Which of the roads out of a node to take, counting from 0.
using Exit = std::uint16_t;
/// At the destination itself, and where it cannot be reached.
inline constexpr Exit no_exit = 0xffff;

/// The open roads of a network, arranged for finding routes.
class Graph {
 public:
  /// With `closed_too`, as if every road were open. No node may have `no_exit` roads out.
  explicit Graph(const Plan& plan, bool closed_too = false);

  std::size_t node_count() const { return through_.size(); }
  /// The roads out of each node in turn, each node's in order of name.
  std::span<const Index> exits() const { return exits_; }
  Index road(Index node, Exit exit) const { return exits_[first_exit_[node] + exit]; }

  /// For each node, how the quickest route to `destination` begins, given a time for each road.
  /// Ties go to the fewest roads, and then by a lot that depends only on the names of the road and
  /// the destination: to prefer the first name would funnel all of a grid's traffic one way.
  std::vector<Exit> quickest_to(Index destination, std::span<const double> times) const;

 private:
  struct Entrance {
    Index from;
    Index road;
    Exit exit;
    std::uint32_t ticket;  // From the road's name.
  };

  std::vector<bool> through_;
  std::vector<std::uint32_t> tickets_;  // From the nodes' names.
  std::vector<Index> first_exit_;
  std::vector<Index> exits_;
  std::vector<Index> first_entrance_;
  std::vector<Entrance> entrances_;
};

std::vector<double> free_flow_times(const Plan& plan);

/// The quickest routes at free flow, from everywhere to some destinations.
class Routes {
 public:
  Routes(const Plan& plan, std::span<const Index> destinations);

  const Graph& graph() const { return graph_; }
  const Exit& exit(Index node, Index destination) const {
    return signposts_[first_signpost_[destination] + node];
  }

  /// Calls `visit` with each road of a route, which must exist.
  template <class Visit>
  void follow(Index node, Index destination, Visit visit) const {
    while (node != destination) {
      const Index road = graph_.road(node, exit(node, destination));
      visit(road);
      node = ends_[road];
    }
  }

  double free_flow_time(Index node, Index destination) const;

 private:
  Graph graph_;
  std::vector<Index> ends_;  // Of each road.
  std::vector<double> times_;
  std::vector<Index> first_signpost_;  // Of each node that is a destination.
  host::LargeVector<Exit> signposts_;
};

}  // namespace saltus::traffic
