#pragma once

#include <cstddef>
#include <string>
#include <variant>
#include <vector>

#include "models/flow/recurrence/obstacle.hpp"

namespace saltus::flow::recurrence {

/// A plan as a network without feedback. An `Index` into it is the place of a node.
struct Layout {
  struct Node {
    enum class Kind {
      source,   ///< The arrivals of the flow `index`.
      step,     ///< At a `use`, only the drawing of its times.
      station,  ///< The resource `index`.
      record,   ///< The record `index`, which is given copies.
      exit,     ///< The flow `index`, left with `outcome`.
    };

    Kind kind;
    Index index = 0;
    Index outcome = 0;
    const Step* step = nullptr;
    /// For a choice, that of each branch and then, if that can be, of none. For a `record` step,
    /// the next step and then the record. For a station, that of each visit; then, with a finite
    /// room, each one's way for balking; and then, if any has patience, each one's for reneging.
    std::vector<Index> next;
    std::vector<const Step*> visits;  ///< For a station: the steps that use it.
    Index visit = 0;                  ///< For such a step: which of those it is.
  };

  /// For a formula that is just one draw.
  struct Draw {
    std::string stream;
    bool is_always_a_duration = false;  ///< Never negative, and never absurdly large.
  };

  /// Each comes after all that lead to it, and as soon after as can be.
  std::vector<Node> nodes;
  std::vector<Index> sources;  ///< By flow.
  std::size_t links = 0;       ///< The sum of the sizes of their `next`.
  std::size_t attributes = 0;  ///< The most that any flow has.
  std::vector<Draw> draws;     ///< By formula.
};

/// The layout, or why the plan has none.
std::variant<Layout, Obstacle> lay_out(const Plan& plan);

}  // namespace saltus::flow::recurrence
