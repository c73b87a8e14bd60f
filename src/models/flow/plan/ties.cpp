#include "models/flow/plan/ties.hpp"

#include <algorithm>
#include <set>

#include "modelling/ties.hpp"

namespace saltus::flow {

bool comes_at_random(const Plan& plan, const FlowPlan& flow) {
  const ArrivalPlan& arrivals = flow.arrivals;
  return arrivals.kind == ArrivalPlan::Kind::poisson ||
         (arrivals.gap != none && modelling::is_continuous(plan.expression(arrivals.gap)));
}

bool can_tie(const Plan& plan) {
  std::set<double> constants;
  for (const Formula& formula : plan.formulas) {
    if (!formula.is_duration || modelling::is_continuous(formula.expression)) continue;
    const std::optional<double> constant = formula.expression.constant();
    if (!constant) return true;
    if (*constant > 0) constants.insert(*constant);
  }
  const auto keeps_time = [](const ResourcePlan& resource) {
    return !resource.rules.shifts.is_constant() || resource.rules.quantum < unlimited;
  };
  if (constants.size() > 1 || std::ranges::any_of(plan.resources, keeps_time)) return true;
  if (constants.empty()) return false;

  // Adding one constant to a random time gives the same bits by whichever way it is done.
  const auto is_random = [&](const FlowPlan& flow) { return comes_at_random(plan, flow); };
  const auto stretches_work = [](const ResourcePlan& resource) {
    return resource.can_pause() || resource.rules.discipline == queueing::Discipline::shared;
  };
  return !std::ranges::all_of(plan.flows, is_random) ||
         std::ranges::any_of(plan.resources, stretches_work);
}

}  // namespace saltus::flow
