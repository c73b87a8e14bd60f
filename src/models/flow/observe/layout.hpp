#pragma once

#include <vector>

#include "models/flow/plan/plan.hpp"
#include "saltus/experiment/charts.hpp"

namespace saltus::flow {

/// What a flow model draws, and the place of each thing in that plan; `none` if it is not drawn.
struct ChartLayout {
  explicit ChartLayout(const Plan& model);

  struct ResourcePlaces {
    Index queue = none, busy = none, on_duty = none, wait = none, wait_by_hour = none;
    Index waits = none, present = none;  // Spreads.
  };
  struct FlowPlaces {
    Index inside = none;
    Index times = none;  // A spread.
  };

  std::vector<SeriesPlan> series;
  std::vector<SpreadPlan> spreads;
  std::vector<ResourcePlaces> resources;
  std::vector<FlowPlaces> flows;
  std::vector<Index> stocks;
  std::vector<Index> variables;
  std::vector<Index> records;  // Spreads.
};

/// `metrics` are the model's, with their exact values.
ChartPlan plan_charts(const Plan& plan, const std::vector<Metric>& metrics);

}  // namespace saltus::flow
