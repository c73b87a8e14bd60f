#include "models/flow/recurrence/obstacle.hpp"

#include <algorithm>
#include <string_view>

#include "base/text.hpp"

namespace saltus::flow::recurrence {
namespace {

// Each of these gives nothing if there is no obstacle.

// `Causes` know nothing of patience and shifts. With them a recurrence would gain little.
std::string_view obstacle_in_shifts(const Plan& plan, const queueing::Rules& rules) {
  const queueing::Shifts& shifts = rules.shifts;
  if (rules.interrupts) return "interrupts its jobs when a shift ends";
  if (shifts.max() == unlimited) return "has a shift with unlimited servers";
  if (shifts.period == unlimited && shifts.changes.back().servers == 0) return "closes for good";
  return times_can_coincide(plan) ? "has shifts, and the model has times that can coincide" : "";
}

std::string_view obstacle_at(const Plan& plan, const ResourcePlan& resource) {
  const queueing::Rules& rules = resource.rules;
  if (resource.family != none) return "is a family";
  if (resource.servers != none || resource.waiting_room != none) return "follows a variable";
  if (rules.shifts.max() == 0) return "has no servers";
  if (resource.breaks_down()) return "breaks down";
  if (rules.discipline != queueing::Discipline::fifo) return "is not first come, first served";
  if (rules.blocks) return "blocks when it is full";
  if (rules.has_setups) return "has setups";
  if (resource.states > 0) return "measures its states";
  return rules.shifts.is_constant() ? "" : obstacle_in_shifts(plan, rules);
}

std::string_view obstacle_at(const FlowPlan& flow) {
  const ArrivalPlan& arrivals = flow.arrivals;
  if (flow.is_closed()) return flow.is_spawned ? "is spawned" : "is a population";
  if (arrivals.condition != none) return "has an 'if' on its arrivals";
  if (arrivals.scale != none) return "has a 'scale' on its arrivals";
  const auto& times = arrivals.trace.times;
  if (times && !times->empty() && times->front() < 0) return "has arrivals before time 0";
  return {};
}

std::string_view obstacle_at(const Plan& plan, const Step& step, const effect::Service& service) {
  if (service.is_seize) return "is a 'seize'";
  if (service.any || service.resources.size() != 1) return "names more than one resource";
  if (plan.constant(service.units, 1) != 1) return "asks for several units";
  if (step.renege_if != none) return "has a 'renege_if'";
  if (step.patience != none && times_can_coincide(plan))
    return "has a 'patience', and the model has times that can coincide";
  if (step.on_balk != nullptr) return "has steps for those who balk";
  if (service.priority != none || !service.promotions.empty()) return "has a priority";
  if (service.max_together != none) return "serves entities together";
  return {};
}

std::string_view obstacle_at(const Plan& plan, const Step& step) {
  using namespace effect;
  using Cause = std::string_view;
  return std::visit(
      Overloaded{[](const OneOf<Assignment, Delay, Choice, Exit> auto&) -> Cause { return {}; },
                 [](const Bookkeeping& what) -> Cause {
                   if (what.value == none) return "sets a variable";
                   return what.record.is_fixed() ? "" : "picks the member of a family";
                 },
                 [&](const Service& service) { return obstacle_at(plan, step, service); },
                 [](const Release&) -> Cause { return "is a 'release'"; },
                 [](const OneOf<Fork, Join> auto&) -> Cause { return "has parallel branches"; },
                 [](const OneOf<Loop, LoopStart> auto&) -> Cause { return "is a loop"; },
                 [](const Spawn&) -> Cause { return "spawns entities"; },
                 [](const OneOf<Batch, Unbatch> auto&) -> Cause { return "batches entities"; },
                 [](const Wait&) -> Cause { return "waits for something other than servers"; }},
      step.effect);
}

bool reads_the_world(const Plan& plan, const Formula& formula) {
  return !std::ranges::all_of(formula.expression.slots(), [&](expression::Slot slot) {
    using enum Reading::Kind;
    const auto [kind, index] = Reading::of(slot);
    return kind == attribute || kind == now || kind == variable ||
           (kind == timetable && !plan.timetables[index].is_watched);
  });
}

}  // namespace

std::optional<Obstacle> find_obstacle(const Plan& plan) {
  for (const ResourcePlan& resource : plan.resources) {
    if (const std::string_view cause = obstacle_at(plan, resource); !cause.empty())
      return {{resource.location, quote(plan.shown_name(resource)).append(" ").append(cause)}};
  }
  for (const FlowPlan& flow : plan.flows) {
    if (const std::string_view cause = obstacle_at(flow); !cause.empty())
      return {{flow.location, quote(flow.name).append(" ").append(cause)}};
  }
  for (const auto& step : plan.steps) {
    if (const std::string_view cause = obstacle_at(plan, *step); !cause.empty())
      return {{step->location, std::string("a step ").append(cause)}};
  }
  if (plan.until != none)
    return {{plan.expression(plan.until).location(), "the run ends on a condition"}};
  if (!plan.averages.empty())
    return {{plan.expression(plan.averages[0]).location(), "a metric is averaged over time"}};
  for (const Formula& formula : plan.formulas) {
    if (reads_the_world(plan, formula))
      return {{formula.expression.location(), "an expression reads what other entities change"}};
  }
  if (plan.periods.count() > 0) return {{{}, "the run has periods"}};
  if (!plan.stocks.empty()) return {{{}, "the model has stocks"}};
  if (plan.has_max_events) return {{{}, "the run has a limit on its events"}};
  return std::nullopt;
}

}  // namespace saltus::flow::recurrence
