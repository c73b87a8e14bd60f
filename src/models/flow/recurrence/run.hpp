#pragma once

#include <functional>
#include <memory>

#include "models/flow/metrics/metrics.hpp"
#include "models/flow/recurrence/layout.hpp"

namespace saltus::flow::recurrence {

using StartByEvents = std::function<std::unique_ptr<Run>(const Replication&)>;

/// A replication by recurrence. One that fails is run again by events, which name the time and the
/// cause. A log is written by a run by events alongside, from which no metric is taken.
std::unique_ptr<Run> start_run(const Plan& plan, const Layout& layout, const Metrics& metrics,
                               const Replication& replication, StartByEvents start_by_events);

}  // namespace saltus::flow::recurrence
