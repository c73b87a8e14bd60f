#include "models/flow/metrics/mishaps.hpp"

#include <span>

#include "models/flow/plan/paths.hpp"

namespace saltus::flow {
namespace {

bool can_take_time(const Step& step) {
  const auto* wait = step.as<effect::Wait>();
  const auto* spawn = step.as<effect::Spawn>();
  return step.as<effect::Delay>() != nullptr || step.as<effect::Service>() != nullptr ||
         step.as<effect::Batch>() != nullptr || (wait != nullptr && wait->can_hold_up) ||
         (spawn != nullptr && spawn->waits);
}

bool can_have_a_queue(const ResourcePlan& resource) {
  const queueing::Rules& rules = resource.rules;
  const bool has_room = rules.waiting_room > 0 || resource.waiting_room != none || rules.blocks ||
                        rules.quantum < unlimited || resource.can_pause();
  return has_room && (rules.shifts.min() < unlimited || resource.servers != none);
}

}  // namespace

Mishaps::Mishaps(const Plan& plan) : flows(plan.flows.size()), resources(plan.resources.size()) {
  for (const auto& step : plan.steps) {
    const auto* exit = step->as<effect::Exit>();
    const bool balks = can_balk(plan, *step);
    Ways& flow = flows[step->flow];
    flow.balks |= (balks && step->on_balk == nullptr) ||
                  (exit != nullptr && exit->outcome == Outcome::balked);
    flow.reneges |= (step->can_renege() && step->on_renege == nullptr) ||
                    (exit != nullptr && exit->outcome == Outcome::reneged);
    flow.waits |= can_take_time(*step);
    stocks_renege |= step->can_renege() && step->as<effect::Wait>() != nullptr;
    const auto* service = step->as<effect::Service>();
    if (service == nullptr) continue;
    const bool waits_for_others = service->resources.size() > 1 || service->min_together != none;
    for (const Index index : service->resources) {
      Ways& resource = resources[index];
      resource.balks |= balks;
      resource.blocks |= plan.has_blocking && (service->may_block || service->is_seize);
      resource.reneges |= step->can_renege();
      resource.waits |= waits_for_others || can_have_a_queue(plan.resources[index]);
    }
  }
}

Mishaps::Ways Mishaps::at_resources(Index first, std::size_t count) const {
  Ways any;
  for (const Ways& one : std::span(resources).subspan(first, count))
    any = {any.balks || one.balks, any.reneges || one.reneges, any.waits || one.waits,
           any.blocks || one.blocks};
  return any;
}

}  // namespace saltus::flow
