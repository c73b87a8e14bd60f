#pragma once

#include <cstdint>
#include <vector>

#include "models/flow/metrics/state_times.hpp"
#include "models/flow/plan/plan.hpp"
#include "queueing/resource_statistics.hpp"
#include "queueing/stock.hpp"
#include "saltus/stats/histogram.hpp"
#include "saltus/stats/time_average.hpp"

namespace saltus::flow {

struct FlowStatistics {
  /// The total time inside of all who have left.
  double time_of_leavers() const;

  TimeAverage present;
  Histogram times;  ///< Of those who completed.
  std::uint64_t arrived = 0;
  std::vector<std::uint64_t> outcomes;
  double time_of_others = 0;  ///< The total of those who left in other ways.
};

/// All that a replication has measured, and all that its metrics read. It does not say how the
/// replication is run: whoever runs it fills this in.
struct Statistics {
  explicit Statistics(const Plan& plan);

  /// Resets the totals, and keeps the levels.
  void restart(double now);

  std::vector<FlowStatistics> flows;
  /// These two are kept beside the queues that they describe, and are entered by their owners.
  std::vector<queueing::ResourceStatistics*> resources;
  std::vector<queueing::StockStatistics*> stocks;
  std::vector<TimeAverage> variables;
  std::vector<Histogram> records;
  StateTimes states;
};

}  // namespace saltus::flow
