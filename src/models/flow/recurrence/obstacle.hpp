#pragma once

#include <optional>
#include <string>

#include "models/flow/plan/plan.hpp"

namespace saltus::flow::recurrence {

/// Something in a model that only events can do.
struct Obstacle {
  Location location;
  std::string cause;  ///< "'saw' breaks down"
};

/// Whether a run must follow its `Causes` from the start.
inline bool times_can_coincide(const Plan& plan) { return plan.can_tie || plan.has_grid(); }

/// The first that the plan has. Feedback is one too, but is found by the `Layout`.
std::optional<Obstacle> find_obstacle(const Plan& plan);

}  // namespace saltus::flow::recurrence
