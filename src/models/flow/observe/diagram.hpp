#pragma once

#include <cstddef>
#include <map>
#include <vector>

#include "models/flow/plan/plan.hpp"
#include "saltus/experiment/charts.hpp"

namespace saltus::flow {

/// Its first nodes are where the flows begin, in their order.
struct FlowDiagram {
  Diagram diagram;
  /// The nodes of each step that is drawn. A service has one for each resource or family.
  std::map<const Step*, std::vector<std::size_t>> nodes_of;
};

/// The places where entities come, wait and leave, and the ways between them. Steps that take no
/// time are folded into the ways.
FlowDiagram draw_diagram(const Plan& plan);

}  // namespace saltus::flow
