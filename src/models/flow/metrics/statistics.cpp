#include "models/flow/metrics/statistics.hpp"

#include <algorithm>

namespace saltus::flow {

double FlowStatistics::time_of_leavers() const {
  return times.mean().value_or(0) * static_cast<double>(times.count()) + time_of_others;
}

Statistics::Statistics(const Plan& plan)
    : flows(plan.flows.size()),
      variables(plan.variables.size()),
      records(plan.records.size()),
      averages(plan.averages.size()),
      states(plan),
      resource_pools(plan.resource_families.size()),
      stock_pools(plan.stock_families.size()),
      variable_pools(plan.variable_families.size()) {
  for (std::size_t i = 0; i < variables.size(); ++i) {
    const VariablePlan& variable = plan.variables[i];
    variables[i].set(0, variable.initial);
    if (variable.family == none || variable.holds_text()) continue;
    TimeAverage& pool = variable_pools[variable.family];
    pool.set(0, tidy_sum(pool.level(), variable.initial));
  }
  for (std::size_t i = 0; i < flows.size(); ++i)
    flows[i].outcomes.resize(plan.flows[i].outcomes.size());
}

void Statistics::restart(double now) {
  for (queueing::ResourceStatistics* resource : resources) resource->restart(now);
  for (queueing::StockStatistics* stock : stocks) stock->restart(now);
  for (queueing::ResourceStatistics& pool : resource_pools) pool.restart(now);
  for (queueing::StockStatistics& pool : stock_pools) pool.restart(now);
  for (auto* levels : {&variables, &variable_pools, &averages}) {
    for (TimeAverage& level : *levels) level.reset(now);
  }
  start = now;
  states.restart(now);
  for (Histogram& record : records) record.reset();
  for (FlowStatistics& flow : flows) {
    flow.present.reset(now);
    flow.times.reset();
    flow.arrived = 0;
    flow.time_of_others = 0;
    std::ranges::fill(flow.outcomes, 0);
  }
}

StoredStatistics::StoredStatistics(const Plan& plan)
    : Statistics(plan), own_resources_(plan.resources.size()), own_stocks_(plan.stocks.size()) {
  point_at_own();
}

StoredStatistics::StoredStatistics(const Statistics& original) : Statistics(original) {
  own_resources_.reserve(resources.size());
  for (const queueing::ResourceStatistics* resource : resources)
    own_resources_.push_back(*resource);
  for (const queueing::StockStatistics* stock : stocks) own_stocks_.push_back(*stock);
  point_at_own();
}

void StoredStatistics::point_at_own() {
  resources.clear();
  stocks.clear();
  for (queueing::ResourceStatistics& resource : own_resources_) resources.push_back(&resource);
  for (queueing::StockStatistics& stock : own_stocks_) stocks.push_back(&stock);
}

}  // namespace saltus::flow
