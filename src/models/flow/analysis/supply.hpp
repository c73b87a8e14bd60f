#pragma once

#include <optional>

#include "models/flow/analysis/amount.hpp"
#include "models/flow/plan/plan.hpp"

// How fast entities come, and how much work resources can do.
namespace saltus::flow::analysis {

/// The long run of a flow's arrivals, or of a resource's working servers.
struct LongRun {
  /// For arrivals it is never too high, and for servers never too low.
  double bound = 0;
  bool is_exact = false;
  bool is_steady = false;  ///< It is exact, and follows no timetable.
};

struct Inflow {
  LongRun rate;
  /// Entities in a unit of time, over time, until `end`. Empty if that is not known.
  input::Timetable rates;
  double end = unlimited;
  /// If they come one at a time, for ever, with independent gaps.
  std::optional<Amount> gap;
};

/// Its own arrivals, without those that are spawned.
Inflow inflow_of(const Plan& plan, const FlowPlan& flow);

/// The share of time for which a server that is never idle is not under repair; it may be unknown.
double availability(const Plan& plan, const ResourcePlan& resource);

/// The share of time under repair, at this utilization.
double share_down(const Plan& plan, const ResourcePlan& resource, double utilization);

input::Timetable servers_on_duty(const ResourcePlan& resource);

/// Its mean over one period, or its only value.
double periodic_mean(const input::Timetable& timetable);

/// The servers at work while the queue never empties. `overtime` is the most that, on average, one
/// works past the end of its shift; it may be unknown.
LongRun capacity_of(const Plan& plan, const ResourcePlan& resource, double overtime);

}  // namespace saltus::flow::analysis
