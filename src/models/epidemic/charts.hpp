#pragma once

#include <cstddef>

#include "models/epidemic/plan.hpp"
#include "saltus/experiment/charts.hpp"

namespace saltus::epidemic {

ChartPlan plan_charts(const Plan& plan);

/// Places in `ChartPlan::series`.
inline constexpr std::size_t infections_series = 0;
constexpr std::size_t state_series(std::size_t state) { return 1 + state; }
inline std::size_t reproduction_series(const Plan& plan) {
  return state_series(plan.states.size());
}

}  // namespace saltus::epidemic
