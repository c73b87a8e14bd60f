#pragma once

#include <cstddef>

#include "modelling/arrival_times.hpp"
#include "models/flow/events/world.hpp"
#include "saltus/random/stream.hpp"

namespace saltus::flow {

/// The times of a flow's arrivals. Its timer is for the next one.
class Source : public detail::Timer {
 public:
  Source(const Plan& plan, Index flow_index, const Replication& replication)
      : flow(plan.flows[flow_index]),
        index(flow_index),
        times_(flow.arrivals, replication.stream(flow.name + "/arrivals"), plan.grid.tick) {}

  /// Moves on to the next arrival. False if there is none.
  bool advance(World& world) {
    return times_.advance([this, &world] { return world.duration(flow.arrivals.gap, nullptr); });
  }

  /// Before any rounding to the clock's grid. It is negative for those already waiting.
  double due() const { return times_.due(); }
  /// The arrival's place in the list, if there is one.
  std::size_t row() const { return times_.row(); }

  const FlowPlan& flow;
  const Index index;

 private:
  modelling::ArrivalTimes times_;
};

}  // namespace saltus::flow
