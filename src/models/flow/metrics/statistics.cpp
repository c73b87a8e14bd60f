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
      states(plan) {
  for (std::size_t i = 0; i < variables.size(); ++i) variables[i].set(0, plan.variables[i].initial);
  for (std::size_t i = 0; i < flows.size(); ++i)
    flows[i].outcomes.resize(plan.flows[i].outcomes.size());
}

void Statistics::restart(double now) {
  for (queueing::ResourceStatistics* resource : resources) resource->restart(now);
  for (queueing::StockStatistics* stock : stocks) stock->restart(now);
  for (TimeAverage& variable : variables) variable.reset(now);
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

}  // namespace saltus::flow
