#include "models/flow/plan/paths.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <unordered_map>
#include <unordered_set>

#include "base/text.hpp"

namespace saltus::flow {
namespace {

using Steps = std::vector<const Step*>;

Steps possible_choices(const Plan& plan, const Step& step, const effect::Choice& choice) {
  Steps steps;
  double certain = 0;
  for (std::size_t i = 0; i < choice.guards.size(); ++i) {
    const effect::Choice::Guard& branch = choice.guards[i];
    const bool by_chance = branch.chance != none;
    const std::optional<double> value =
        plan.constant(by_chance ? branch.chance : branch.condition, 1);
    if (value != 0) steps.push_back(step.branches[i]);
    if (value && *value != 0) certain += by_chance ? *value : 1;
    if (certain >= 1 - 1e-9) return steps;
  }
  steps.push_back(step.next);
  return steps;
}

bool can_leave_at(const Plan& plan, const Step& step) {
  return step.as<effect::Exit>() != nullptr || (can_balk(plan, step) && step.on_balk == nullptr) ||
         (step.can_renege() && step.on_renege == nullptr) ||
         (can_be_dropped(plan, step) && step.on_drop == nullptr);
}

template <class Predicate>
bool asks_for_any(const Plan& plan, const Step& step, Predicate holds) {
  const auto* service = step.as<effect::Service>();
  return service != nullptr && std::ranges::any_of(service->resources, [&](Index resource) {
           return holds(plan.resources[resource].rules);
         });
}

// All that can be reached from `steps`, themselves included, in the order found.
template <class Next>
Steps reach(Steps steps, Next next) {
  std::unordered_set<const Step*> seen(steps.begin(), steps.end());
  for (std::size_t i = 0; i < steps.size(); ++i) {
    for (const Step* step : next(*steps[i])) {
      if (seen.insert(step).second) steps.push_back(step);
    }
  }
  return steps;
}

// A step that entities can reach, and from which none can ever leave.
const Step* find_trap(const Plan& plan, const FlowPlan& flow) {
  std::unordered_map<const Step*, Steps> before;
  Steps exits;
  const Steps reached = reach({flow.first}, [&](const Step& step) {
    if (step.is_raced || can_leave_at(plan, step)) exits.push_back(&step);
    Steps after = successors(plan, step);
    for (const Step* next : after) before[next].push_back(&step);
    return after;
  });
  const Steps escaping = reach(exits, [&](const Step& step) { return before[&step]; });
  const std::unordered_set<const Step*> free(escaping.begin(), escaping.end());
  const Steps trapped = [&] {
    Steps steps = reached;
    std::erase_if(steps, [&](const Step* step) { return free.contains(step); });
    return steps;
  }();
  // A loop that waits for a stock or a condition comes to rest when those do.
  const auto can_rest = [](const Step* step) {
    return step->patience == none && step->as<effect::Wait>() != nullptr;
  };
  return trapped.empty() || std::ranges::any_of(trapped, can_rest) ? nullptr : trapped.back();
}

}  // namespace

Steps successors(const Plan& plan, const Step& step) {
  if (const auto* choice = step.as<effect::Choice>()) return possible_choices(plan, step, *choice);
  if (step.as<effect::Exit>() != nullptr) {
    const Step* const lap = plan.flows[step.flow].next_lap();
    return lap != nullptr ? Steps{lap} : Steps();
  }
  Steps steps = step.branches;
  if (steps.empty() || step.as<effect::Loop>() != nullptr) steps.push_back(step.next);
  if (step.on_balk != nullptr && can_balk(plan, step)) steps.push_back(step.on_balk);
  if (step.on_renege != nullptr) steps.push_back(step.on_renege);
  if (step.on_drop != nullptr && can_be_dropped(plan, step)) steps.push_back(step.on_drop);
  return steps;
}

bool keeps_servers_through(const Plan& plan, const Step& step) {
  using namespace effect;
  return std::visit(
      Overloaded{[](const OneOf<Bookkeeping, Assignment, Choice, Release, Loop, LoopStart> auto&) {
                   return true;
                 },
                 [](const Spawn& spawn) { return !spawn.waits; },
                 [&](const Exit&) { return plan.flows[step.flow].is_closed(); },
                 [](const OneOf<Delay, Service, Fork, Join, Batch, Unbatch, Wait> auto&) {
                   return false;
                 }},
      step.effect);
}

bool can_balk(const Plan& plan, const Step& step) {
  return asks_for_any(plan, step, [](const queueing::Rules& rules) {
    return rules.waiting_room < unlimited && !rules.blocks;
  });
}

bool can_be_dropped(const Plan& plan, const Step& step) {
  return asks_for_any(plan, step, [](const queueing::Rules& rules) {
    return rules.preemption == queueing::Preemption::drop;
  });
}

bool can_block(const Plan& plan, const Step& step) {
  return asks_for_any(plan, step, [](const queueing::Rules& rules) { return rules.blocks; });
}

bool leads_to_blocking(const Plan& plan, const Step& step) {
  const Steps ahead = reach({step.next}, [&](const Step& next) {
    return keeps_servers_through(plan, next) ? successors(plan, next) : Steps();
  });
  return std::ranges::any_of(ahead, [&](const Step* next) { return can_block(plan, *next); });
}

bool can_be_left(const Plan& plan, const FlowPlan& flow) {
  const Steps reached =
      reach({flow.first}, [&](const Step& step) { return successors(plan, step); });
  return std::ranges::any_of(reached, [&](const Step* step) { return can_leave_at(plan, *step); });
}

bool runs_dry(const Plan& plan, const FlowPlan& flow) {
  return flow.is_closed() ? plan.constant(flow.arrivals.group, 1) == 0
                          : flow.arrivals.come_to_an_end();
}

std::optional<std::string> why_endless(const Plan& plan) {
  if (plan.until != none) return std::nullopt;
  for (const FlowPlan& flow : plan.flows) {
    const std::string subject = "flow " + quote(flow.name);
    if (!runs_dry(plan, flow)) {
      return fmt::format("{} ({}) {}", subject, flow.arrivals.location.to_string(),
                         flow.is_closed() ? "is a population, which repeats its steps for ever"
                                          : "never stops arriving: it has no 'until' or 'limit'");
    }
    if (const Step* trap = flow.is_closed() ? nullptr : find_trap(plan, flow)) {
      return fmt::format("{} has a loop with no way out ({})", subject, trap->location.to_string());
    }
  }
  return std::nullopt;
}

}  // namespace saltus::flow
