#pragma once

#include <cstddef>
#include <span>

#include "models/circuit/plan.hpp"
#include "saltus/experiment/charts.hpp"

namespace saltus::circuit {

/// A diagram of more would be a thicket.
inline constexpr std::size_t max_wires_drawn = 40;

// Places in the chart plan.
inline constexpr std::size_t changes_series = 0;
inline constexpr std::size_t settling_spread = 0;

ChartPlan plan_charts(const Plan& plan, std::span<const Metric> metrics);

}  // namespace saltus::circuit
