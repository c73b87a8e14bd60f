#pragma once

#include <vector>

#include "models/flow/metrics/statistics.hpp"

namespace saltus::flow {

/// Some statistics at one time, with those of each family as a whole. A family's place among those
/// of its kind comes after all the single ones and members.
class Pooled {
 public:
  Pooled(const Plan& plan, const Statistics& statistics, double now);

  const queueing::ResourceStatistics& resource(Index i) const {
    return i < own.resources.size() ? *own.resources[i] : resources_[i - own.resources.size()];
  }
  const queueing::StockStatistics& stock(Index i) const {
    return i < own.stocks.size() ? *own.stocks[i] : stocks_[i - own.stocks.size()];
  }
  const TimeAverage& variable(Index i) const {
    return i < own.variables.size() ? own.variables[i]
                                    : own.variable_pools[i - own.variables.size()];
  }
  const Histogram& record(Index i) const {
    return i < own.records.size() ? own.records[i] : records_[i - own.records.size()];
  }

  const Statistics& own;

 private:
  std::vector<queueing::ResourceStatistics> resources_;
  std::vector<queueing::StockStatistics> stocks_;
  std::vector<Histogram> records_;
};

}  // namespace saltus::flow
