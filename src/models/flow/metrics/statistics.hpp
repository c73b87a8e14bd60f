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
  std::vector<TimeAverage> averages;  ///< Of `Plan::averages`.
  StateTimes states;
  /// For each family, the totals whose peaks its members' own do not tell: of queues, busy servers,
  /// levels and values. `Pooled` adds the rest.
  std::vector<queueing::ResourceStatistics> resource_pools;
  std::vector<queueing::StockStatistics> stock_pools;
  std::vector<TimeAverage> variable_pools;
  double start = 0;  ///< Of measuring.
};

/// Statistics with resources and stocks of their own, which describe no run that is under way.
class StoredStatistics : public Statistics {
 public:
  explicit StoredStatistics(const Plan& plan);
  explicit StoredStatistics(const Statistics& original);
  StoredStatistics(const StoredStatistics&) = delete;
  StoredStatistics(StoredStatistics&&) = default;

 private:
  void point_at_own();

  std::vector<queueing::ResourceStatistics> own_resources_;
  std::vector<queueing::StockStatistics> own_stocks_;
};

}  // namespace saltus::flow
