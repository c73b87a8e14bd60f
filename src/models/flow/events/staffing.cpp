#include "models/flow/events/staffing.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace saltus::flow {

Staffing::Staffing(Engine& engine) : engine_(engine), is_due_(engine.world().resources.size()) {
  engine.add_rule(*this, Stage::before_choosing);
  const Plan& plan = engine.world().plan;
  for (Index i = 0; i < plan.resources.size(); ++i) {
    for (const Index formula : {plan.resources[i].servers, plan.resources[i].waiting_room}) {
      if (formula == none) continue;
      for (const expression::Slot slot : plan.expression(formula).slots())
        followers_[slot].push_back(i);
    }
    follow(i);
  }
}

bool Staffing::is_needed(const Plan& plan) {
  return std::ranges::any_of(plan.resources, [](const ResourcePlan& resource) {
    return resource.servers != none || resource.waiting_room != none;
  });
}

void Staffing::note_change(expression::Slot slot) {
  const auto found = followers_.find(slot);
  if (found == followers_.end()) return;
  for (const Index resource : found->second) {
    if (!is_due_[resource]) due_.push_back(resource);
    is_due_[resource] = true;
  }
  engine_.call_for_rules();
}

bool Staffing::apply() {
  for (const Index resource : due_) follow(resource);
  const bool any = !due_.empty();
  due_.clear();
  return any;
}

void Staffing::follow(Index index) {
  World& world = engine_.world();
  const ResourcePlan& plan = world.plan.resources[index];
  queueing::Resource& resource = *world.resources[index];
  const auto count = [&](Index formula, double most) {
    const double value = world.whole(formula, nullptr, 0);
    if (value > most) world.refuse(formula, value, fmt::format("at most {}", most));
    return value;
  };
  is_due_[index] = false;
  if (plan.servers != none) {
    const bool are_told_apart = plan.breaks_down() || plan.rules.has_setups;
    resource.set_servers(
        count(plan.servers, are_told_apart ? max_told_apart : queueing::set_in_run));
  }
  if (plan.waiting_room != none)
    resource.set_waiting_room(count(plan.waiting_room, queueing::set_in_run));
}

}  // namespace saltus::flow
