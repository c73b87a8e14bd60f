#pragma once

#include <optional>
#include <vector>

#include "models/flow/analysis/amount.hpp"
#include "models/flow/plan/plan.hpp"

// A model's steps as a Markov chain. A step has a node for each class of entity that reaches it: a
// class is what is known of the attributes. Every step that can be reached has a node.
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
  bool is_smooth() const { return role != Role::obstacle && is_regular && !loses(); }

  bool is_fork() const { return step->as<effect::Fork>() != nullptr; }
  bool is_exit() const { return step->as<effect::Exit>() != nullptr; }
  bool completes() const {
    return is_exit() && step->as<effect::Exit>()->outcome == Outcome::completed;
  }

  const Step* step = nullptr;
  Role role = Role::pass;
  /// Rates are of entities, each sent down one of its parallel branches at random. This many times
  /// that rate is how often the step is taken: it is more in a branch, and less in a batch.
  double copies = 1;
  std::vector<Index> resources;
  bool any = false;                   ///< It needs one of them, not all.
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
};

struct Network {
  std::vector<Node> nodes;
  std::vector<Index> entries;             ///< For each flow; `none` if nobody ever comes.
  std::vector<std::vector<Index>> users;  ///< For each resource, the nodes that request it.
};

Network make_network(const Plan& plan);

/// Whether nobody can ever have to wait for it.
inline bool is_ample(const ResourcePlan& resource) {
  return resource.rules.shifts.min() == unlimited;
}

}  // namespace saltus::flow::analysis
