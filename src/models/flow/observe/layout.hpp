#pragma once

#include <vector>

#include "models/flow/observe/wholes.hpp"
#include "saltus/experiment/charts.hpp"

namespace saltus::flow {

/// What a flow model draws, and the place of each thing in that plan; `none` if it is not drawn.
/// A family is drawn as one.
struct ChartLayout {
  explicit ChartLayout(const Plan& model);

  struct StationPlaces {
    ShownResource station;
    Index queue = none, busy = none, on_duty = none, wait = none, wait_by_hour = none;
    Index waits = none, present = none;  // Spreads.
  };
  struct FlowPlaces {
    Index inside = none;
    Index times = none;  // A spread.
  };
  /// Of a stock or a variable, or if `family` is not `none`, of their total.
  struct LevelPlace {
    Index part;
    Index family;
    Index series;
  };

  std::vector<SeriesPlan> series;
  std::vector<SpreadPlan> spreads;
  std::vector<StationPlaces> stations;
  std::vector<Index> station_of;  // For each resource.
  std::vector<FlowPlaces> flows;
  std::vector<LevelPlace> stocks;
  std::vector<LevelPlace> variables;
  std::vector<Index> records;  // A spread for each.
};

/// `metrics` are the model's, with their exact values.
ChartPlan plan_charts(const Plan& plan, const std::vector<Metric>& metrics);

}  // namespace saltus::flow
