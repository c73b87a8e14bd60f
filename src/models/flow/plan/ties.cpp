#include "models/flow/plan/ties.hpp"

#include <algorithm>
#include <set>

#include "modelling/ties.hpp"

namespace saltus::flow {
namespace {

// The durations that only ever begin when a continuous one has just ended, and so end at a time
// that is as random: a wrap-up after such a service, and a repair after such a life.
std::set<Index> after_random_times(const Plan& plan) {
  const auto is_random = [&](Index formula) {
    return formula != none && modelling::is_continuous(plan.expression(formula));
  };
  std::set<Index> found;
  for (const auto& step : plan.steps) {
    const auto* service = step->as<effect::Service>();
    if (service != nullptr && !service->may_block && service->setup.by == none &&
        is_random(service->duration))
      found.insert(service->wrap_up);
  }
  for (const ResourcePlan& resource : plan.resources) {
    if (resource.breakdowns.size() != 1) continue;
    const ResourcePlan::Breakdown& only = resource.breakdowns[0];
    if (!only.lets_job_finish && is_random(only.after)) found.insert(only.repair);
  }
  return found;
}

// Shifts that repeat together work their times out alike, so they count as one.
std::size_t count_timetables(const Plan& plan) {
  std::set<double> periods;
  for (const ResourcePlan& resource : plan.resources) {
    if (!resource.rules.shifts.is_constant()) periods.insert(resource.rules.shifts.period);
  }
  const auto is_listed = [](const FlowPlan& flow) {
    return flow.arrivals.kind == ArrivalPlan::Kind::listed;
  };
  return periods.size() + std::ranges::count_if(plan.flows, is_listed);
}

// Times that are in no formula.
bool has_other_fixed_times(const Plan& plan) {
  const auto is_scaled = [](const FlowPlan& flow) {
    return flow.arrivals.scale != none && flow.arrivals.gap != none;
  };
  const auto promotes = [](const effect::Service& service, const Step& /*step*/) {
    return !service.promotions.empty();
  };
  return std::ranges::any_of(plan.timetables, &TimetablePlan::is_watched) ||
         std::ranges::any_of(plan.flows, is_scaled) || plan.any_step<effect::Service>(promotes);
}

}  // namespace

bool comes_at_random(const Plan& plan, const FlowPlan& flow) {
  const ArrivalPlan& arrivals = flow.arrivals;
  return arrivals.kind == ArrivalPlan::Kind::poisson ||
         (arrivals.gap != none && modelling::is_continuous(plan.expression(arrivals.gap)));
}

bool can_tie(const Plan& plan) {
  if (has_other_fixed_times(plan)) return true;
  const std::set<Index> harmless = after_random_times(plan);
  std::set<double> constants;
  for (Index index = 0; index < plan.formulas.size(); ++index) {
    const Formula& formula = plan.formulas[index];
    if (!formula.is_duration() || harmless.contains(index) ||
        modelling::is_continuous(formula.expression))
      continue;
    const std::optional<double> constant = formula.expression.constant();
    if (!constant) return true;
    if (*constant > 0) constants.insert(*constant);
  }
  const auto has_turns = [](const ResourcePlan& resource) {
    return resource.rules.quantum < unlimited;
  };
  if (constants.size() + count_timetables(plan) > 1 ||
      std::ranges::any_of(plan.resources, has_turns))
    return true;
  if (constants.empty()) return false;

  // Adding one constant to a random time gives the same bits by whichever way it is done.
  const auto is_random = [&](const FlowPlan& flow) { return comes_at_random(plan, flow); };
  const auto stretches_work = [](const ResourcePlan& resource) {
    return resource.can_pause() || resource.rules.has_setups ||
           resource.rules.discipline == queueing::Discipline::shared;
  };
  return !std::ranges::all_of(plan.flows, is_random) ||
         std::ranges::any_of(plan.resources, stretches_work);
}

}  // namespace saltus::flow
