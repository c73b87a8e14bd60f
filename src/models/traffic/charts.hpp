#pragma once

#include <cstddef>
#include <vector>

#include "models/traffic/loads.hpp"
#include "saltus/experiment/charts.hpp"

namespace saltus::traffic {

// Places in the ChartPlan. The queues of the charted roads come last.
namespace series {
enum : std::size_t { present, delay, started, completed, first_queue };
}
namespace spread {
enum : std::size_t { time, delay };
}

/// The few roads whose queues are drawn over time.
std::vector<Index> charted_roads(const Loads& loads);

Diagram draw_network(const Plan& plan);
ChartPlan plan_charts(const Plan& plan, const std::vector<Index>& charted);

}  // namespace saltus::traffic
