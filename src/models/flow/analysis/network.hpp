#pragma once

#include <optional>
#include <vector>

#include "models/flow/analysis/amount.hpp"
#include "models/flow/analysis/pools.hpp"

// A model's steps as a Markov chain. A step has a node for each class of entity that reaches it: a
// class is what is known of the attributes, and of the members that keys have picked. Every step
// that can be reached has a node.
namespace saltus::flow::analysis {

enum class Way { onward, balked, reneged };

struct Edge {
  Index to;
  double chance;  ///< Among those who go this way.
  Way way = Way::onward;
};

struct Node {
  enum class Role {
    pass,      ///< It takes a `time` that owes nothing to others, often none.
    queue,     ///< It needs servers, of which there may be too few.
    obstacle,  ///< It waits for something else.
  };

  /// Whether some who come may not go onward.
  bool loses() const {
    return can_balk || patience.has_value() || loses_in_branches || can_be_dropped;
  }
  /// Whether all who come go onward, provided that the resources keep up with their load.
  bool is_smooth() const {
    return role != Role::obstacle && is_regular && !is_scattered && !loses();
  }

  bool is_spawned() const { return origin != step->flow; }
  bool is_fork() const { return step->as<effect::Fork>() != nullptr; }
  bool is_exit() const { return step->as<effect::Exit>() != nullptr; }
  bool completes() const {
    return is_exit() && step->as<effect::Exit>()->outcome == Outcome::completed;
  }

  const Step* step = nullptr;
  /// The flow whose arrivals or laps bring them here, perhaps by spawning; `none` if that is not
  /// known.
  Index origin = none;
  Role role = Role::pass;
  /// Rates are of entities, each sent down one of its parallel branches at random. This many times
  /// that rate is how often the step is taken: it is more in a branch, and less in a batch.
  double copies = 1;
  std::vector<Index> resources;       ///< It needs all of these, which are numbered as in `Pools`.
  bool is_scattered = false;          ///< One is a pool that does not work as one queue.
  Amount time = Amount::constant(0);  ///< Apart from waiting.
  Amount hold = Amount::constant(0);  ///< How long the servers are held: `time` and the wrap-up.
  bool wraps_up = false;
  double units = 1;
  Cases priority;
  std::optional<Amount> patience;
  bool can_balk = false;
  bool loses_in_branches = false;
  bool can_be_dropped = false;
  /// The means of `time` and `hold`, and `units`, are known. Otherwise `work` is only a lower
  /// bound.
  bool is_regular = true;
  double work = 0;  ///< Server time for each entity, at each resource.
  /// The chances of its edges are not known, and stand at 0.
  bool is_vague = false;
  std::vector<Edge> edges;
  Index offspring =
      none;           ///< The node at which those that it spawns start, if it has their origin.
  double births = 0;  ///< Their mean number, times `copies`.
};

struct Network {
  Pools pools;
  std::vector<Node> nodes;
  std::vector<Index> entries;             ///< For each flow; `none` if none come of themselves.
  std::vector<std::vector<Index>> users;  ///< For each resource or pool, the nodes that request it.
};

Network make_network(const Plan& plan);

/// The work that is all done within a resource or pool.
struct Within {
  std::vector<Index> nodes;  ///< In order, each once for each of its needs there.
  bool has_more = false;     ///< Some that can go elsewhere may come too.
};

Within work_within(const Network& network, Index index);

}  // namespace saltus::flow::analysis
