#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "models/epidemic/plan.hpp"
#include "saltus/experiment/metric.hpp"

namespace saltus::epidemic {

class Tallies;
struct World;

/// A model's metrics, and how to read each from a run.
struct Gauges {
  using Read = std::function<std::optional<double>(const World&, const Tallies&)>;

  std::vector<Metric> metrics;
  std::vector<Read> reads;
};

Gauges make_gauges(const Plan& plan);

/// Whether any policy names the kind of place to be closed.
bool can_close(const Plan& plan, Index kind);

}  // namespace saltus::epidemic
