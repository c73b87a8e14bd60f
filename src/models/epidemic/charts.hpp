#pragma once

#include <cstddef>

#include "models/epidemic/plan.hpp"
#include "saltus/experiment/charts.hpp"

namespace saltus::epidemic {

ChartPlan plan_charts(const Plan& plan);

// Places in `ChartPlan::series`, which is the order of the charts: the sick come first.
inline constexpr std::size_t infections_series = 0;
inline std::size_t state_series(const Plan& plan, std::size_t state) {
  return state == susceptible ? plan.states.size() : state;
}
inline std::size_t reproduction_series(const Plan& plan) { return plan.states.size() + 1; }

/// The step of the reproduction number. By the day it would mostly show the days of the week.
inline double cohort_length(const Plan& plan) {
  return plan.is_weekly ? plan.clock.week() : plan.clock.day;
}

}  // namespace saltus::epidemic
