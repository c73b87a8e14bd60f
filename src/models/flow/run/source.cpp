#include "models/flow/run/source.hpp"

#include <algorithm>
#include <limits>
#include <utility>
#include <vector>

namespace saltus::flow {

Source::Source(const Plan& plan, Index flow_index, const Replication& replication)
    : flow(plan.flows[flow_index]),
      index(flow_index),

      last_time_(std::min(with_slack(flow.arrivals.until), std::numeric_limits<double>::max())),
      limit_(flow.arrivals.limit) {
  if (flow.arrivals.kind != ArrivalPlan::Kind::poisson) return;
  std::vector<RateChange> rates;
  rates.reserve(flow.arrivals.rates.changes.size());
  for (const auto& [at, rate] : flow.arrivals.rates.changes) rates.push_back({at, rate});
  poisson_.emplace(std::move(rates), flow.arrivals.rates.period,
                   replication.stream(flow.name + "/arrivals"));
}

double Source::next_time(World& world) const {
  const ArrivalPlan& arrivals = flow.arrivals;
  if (static_cast<double>(count_) >= limit_) return unlimited;
  if (arrivals.kind == ArrivalPlan::Kind::population) return count_ == 0 ? 0 : unlimited;
  if (arrivals.kind == ArrivalPlan::Kind::listed) {
    const std::vector<double>& times = *arrivals.trace.times;
    return count_ < std::ssize(times) ? times[count_] : unlimited;
  }
  // A gap is rounded to ticks like any duration, but a time step must not stretch it.
  const double next = time_ + world.duration(arrivals.gap, nullptr);
  const double tick = world.plan.grid.tick;
  return tick > 0 ? detail::Grid<double>{.tick = tick}.snap(next) : next;
}

}  // namespace saltus::flow
