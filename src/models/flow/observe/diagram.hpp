#pragma once

#include "models/flow/plan/plan.hpp"
#include "saltus/experiment/charts.hpp"

namespace saltus::flow {

/// The places where entities come, wait and leave, and the ways between them. Steps that take no
/// time are folded into the ways.
Diagram draw_diagram(const Plan& plan);

}  // namespace saltus::flow
