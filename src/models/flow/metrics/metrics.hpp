#pragma once

#include <array>
#include <functional>
#include <optional>
#include <vector>

#include "models/flow/plan/plan.hpp"
#include "saltus/experiment/model.hpp"

namespace saltus::flow {

class World;

inline constexpr std::array reported_percentiles{50, 90, 95, 99};

/// A model's metrics, and beside each the way to read it from a replication.
struct Gauges {
  using Read = std::function<std::optional<double>(const World&)>;

  std::vector<Metric> metrics;
  std::vector<Read> reads;
};

Gauges make_gauges(const Plan& plan);

/// Whether the model is meant to settle: it runs for a duration, entities keep coming, and either
/// nothing in it follows a timetable or it has a warm-up.
bool seeks_steady_state(const Plan& plan);

}  // namespace saltus::flow
