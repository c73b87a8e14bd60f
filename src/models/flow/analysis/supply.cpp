#include "models/flow/analysis/supply.hpp"

#include <algorithm>

#include "models/flow/plan/paths.hpp"

namespace saltus::flow::analysis {
namespace {

using Change = input::Timetable::Change;

bool repeats(const input::Timetable& timetable) {
  return timetable.is_constant() || timetable.period < unlimited;
}

// The rates of arrivals, each of which may be a group.
Inflow arrivals_of(const Plan& plan, const ArrivalPlan& arrivals) {
  Inflow inflow{.end = arrivals.until};
  if (arrivals.kind == ArrivalPlan::Kind::poisson) {
    inflow.rates = arrivals.rates;
    const double gap = 1 / arrivals.rates.changes[0].value;
    if (arrivals.rates.is_constant() && gap < unlimited) {
      inflow.gap = Amount::drawn_from(Distribution::exponential_mean(gap));
    }
  } else if (arrivals.kind == ArrivalPlan::Kind::gaps) {
    const Amount gap = amount_of(plan, arrivals.gap);
    if (!gap.is_fresh() || gap.mean <= 0) return inflow;
    inflow.rates.changes = {{0, 1 / gap.mean}};
    inflow.gap = gap;
  } else if (arrivals.kind == ArrivalPlan::Kind::listed && !arrivals.trace.times->empty()) {
    const std::vector<double>& times = *arrivals.trace.times;
    const double count =
        std::min(static_cast<double>(std::ranges::upper_bound(times, inflow.end) - times.begin()),
                 arrivals.limit);
    inflow.end = count > 0 ? times[static_cast<std::size_t>(count) - 1] : 0;
    if (inflow.end > 0) inflow.rates.changes = {{0, count / inflow.end}};
    return inflow;
  }
  if (arrivals.limit < unlimited && !inflow.rates.changes.empty()) {
    if (!inflow.rates.is_constant()) return {};
    inflow.end = std::min(inflow.end, arrivals.limit / inflow.rates.changes[0].value);
  }
  return inflow;
}

}  // namespace

Inflow inflow_of(const Plan& plan, const FlowPlan& flow) {
  Inflow inflow = arrivals_of(plan, flow.arrivals);
  const Amount group =
      flow.arrivals.group != none ? amount_of(plan, flow.arrivals.group) : Amount::constant(1);
  const Index scale = flow.arrivals.scale;
  const Amount factor = scale != none ? amount_of(plan, scale) : Amount::constant(1);
  if (inflow.rates.changes.empty() || !group.is_fresh() || !factor.is_fresh() ||
      plan.constant(flow.arrivals.condition, 1).value_or(0) == 0 ||
      (scale != none && flow.arrivals.limit < unlimited))
    return {};
  for (Change& change : inflow.rates.changes) change.value *= group.mean * factor.mean;
  // Those are the rates of the average day, but no one replication need have them.
  if (scale != none) return {.rates = inflow.rates, .end = inflow.end};
  const bool ends = runs_dry(plan, flow);
  if (ends || !group.is_constant() || group.mean != 1) inflow.gap.reset();
  if (ends) return inflow;
  // A run may end before a timetable's last change, so only its lowest rate can be counted on.
  inflow.rate = repeats(inflow.rates)
                    ? LongRun{periodic_mean(inflow.rates), true, inflow.rates.is_constant()}
                    : LongRun{std::ranges::min(inflow.rates.changes, {}, &Change::value).value};
  return inflow;
}

double availability(const Plan& plan, const ResourcePlan& resource) {
  if (!resource.breaks_down()) return 1;
  const ResourcePlan::Breakdown& only = resource.breakdowns.front();
  if (resource.breakdowns.size() > 1 || only.crew != none || only.lets_job_finish) return unknown;
  const Amount after = amount_of(plan, only.after);
  const Amount repair = amount_of(plan, only.repair);
  return after.is_fresh() && repair.is_fresh() ? after.mean / (after.mean + repair.mean) : unknown;
}

double share_down(const Plan& plan, const ResourcePlan& resource, double utilization) {
  const double available = availability(plan, resource);
  const bool by_use = resource.breaks_down() && resource.breakdowns.front().counts_busy_time;
  return (1 - available) * (by_use ? utilization / available : 1);
}

input::Timetable servers_on_duty(const ResourcePlan& resource) {
  input::Timetable timetable{.period = resource.rules.shifts.period};
  for (const auto& [time, servers] : resource.rules.shifts.changes) {
    timetable.changes.push_back({time, servers});
  }
  return timetable;
}

double periodic_mean(const input::Timetable& timetable) {
  const std::vector<Change>& changes = timetable.changes;
  if (timetable.is_constant()) return changes[0].value;
  double area = 0;
  for (std::size_t i = 0; i < changes.size(); ++i) {
    const double end = i + 1 < changes.size() ? changes[i + 1].time : timetable.period;
    area += changes[i].value * (end - changes[i].time);
  }
  return area / timetable.period;
}

LongRun capacity_of(const Plan& plan, const ResourcePlan& resource, double overtime) {
  const queueing::Rules& rules = resource.rules;
  if (rules.shifts.are_set_in_run) return {unlimited};
  const double most = rules.shifts.max();
  if (rules.shifts.is_constant()) {
    const double available = availability(plan, resource);
    return std::isnan(available) ? LongRun{most} : LongRun{most * available, true, true};
  }
  const input::Timetable servers = servers_on_duty(resource);
  if (!repeats(servers) || most == unlimited) return {most};
  const double mean = periodic_mean(servers);
  if (rules.interrupts || rules.discipline == queueing::Discipline::shared) {
    return {mean, !resource.breaks_down()};
  }
  if (std::isnan(overtime) || resource.breaks_down()) return {most};
  double leavers = 0;
  double before = servers.changes.back().value;
  for (const Change& change : servers.changes) {
    leavers += std::max(before - change.value, 0.0);
    before = change.value;
  }
  return {std::min(most, mean + leavers * overtime / servers.period)};
}

}  // namespace saltus::flow::analysis
