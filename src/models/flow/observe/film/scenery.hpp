#pragma once

#include <map>
#include <string>
#include <utility>
#include <vector>

#include "models/flow/observe/diagram.hpp"

// The animation of a flow model. The `Scenery` has the places, a `StayWatcher` sees who stays
// where, and the `Script` writes that down for src/animation/scenes/flow.
namespace saltus::flow {

/// No more servers of one resource are drawn one by one.
inline constexpr Index max_seats = 64;

/// A part of a node of the diagram, in which entities stay or a level is shown.
struct Spot {
  enum class Kind { queue, servers, crowd, level };

  Kind kind;
  Index node;
  Index row;                 ///< Within the node. A small family has one for each member.
  std::string name;          ///< Such as "ward[stroke]".
  std::string label;         ///< Of its row, such as "stroke"; empty if the node has only one.
  double limit = unlimited;  ///< A queue's room, or a stock's capacity.
  bool has_seats = false;    ///< Its servers are one resource's, and each does one job at a time.
  bool is_shared = false;    ///< By processor sharing.
  bool can_fill = false;     ///< It is a queue for servers that have a limit.
};

/// The report's diagram, with the spots of each node. What is not in the diagram has `none`.
class Scenery {
 public:
  struct Pair {
    Index queue = none;
    Index main = none;  ///< The servers, or the level.
  };

  explicit Scenery(const Plan& plan);

  const Diagram& diagram() const { return drawn_.diagram; }
  const std::vector<Spot>& spots() const { return spots_; }
  /// What `Staging::positions` calls each node; empty if it has no name.
  const std::vector<std::string>& node_names() const { return node_names_; }

  Pair of_resource(Index resource) const { return resources_[resource]; }
  Pair of_stock(Index stock) const { return stocks_[stock]; }
  /// Of a delay, a batch, a `wait_until` or the like.
  Index crowd_at(const Step& step) const { return crowds_[step.number]; }
  /// The one node that whoever takes the step is sure to pass.
  Index node_at(const Step& step) const { return nodes_[step.number]; }

  /// Where those go who leave at that step. For those who balk or renege it may be a new node.
  Index exit_from(const Step& step, Index outcome);

 private:
  Index add(Spot spot);
  void add_station(Index node, Index resource);
  void add_store(Index node, Index stock);

  const Plan& plan_;
  FlowDiagram drawn_;
  std::vector<Spot> spots_;
  std::vector<std::string> node_names_;
  std::vector<Pair> resources_;
  std::vector<Pair> stocks_;
  std::vector<Index> crowds_;  // These two are by step.
  std::vector<Index> nodes_;
  std::map<std::pair<const Step*, Index>, Index> exits_;
};

}  // namespace saltus::flow
