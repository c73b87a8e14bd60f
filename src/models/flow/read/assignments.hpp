#pragma once

#include <utility>
#include <vector>

#include "base/diagnostics.hpp"
#include "models/flow/plan/plan.hpp"

namespace saltus::flow {

/// The flow and the attribute, once for each trace, `as` or `spawn` that sets one.
std::vector<std::pair<Index, Index>> attributes_set_otherwise(const Plan& plan);

/// Follows values through the attributes and variables that hold them. It marks the formulas that
/// depend on the clock, and warns of the slips that no one expression shows, such as a due date
/// that is used as a delay.
void follow_assignments(Plan& plan, Diagnostics& diagnostics);

}  // namespace saltus::flow
