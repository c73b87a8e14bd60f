#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "models/circuit/plan.hpp"
#include "saltus/experiment/metric.hpp"

namespace saltus::circuit {

class Gates;
class Statistics;

/// A model's metrics, and beside each the way to read it from a replication.
struct Gauges {
  using Read = std::function<std::optional<double>(const Gates&, const Statistics&)>;

  std::vector<Metric> metrics;
  std::vector<Read> reads;
};

/// The plan must outlive them.
Gauges make_gauges(const Plan& plan);

}  // namespace saltus::circuit
