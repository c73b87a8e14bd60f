#include "models/flow/events/offspring.hpp"

#include <fmt/format.h>

#include <utility>

#include "base/text.hpp"
#include "models/flow/events/engine.hpp"

namespace saltus::flow {
namespace {

// Of a flow that spawns itself: at one instant, or inside at once.
constexpr std::size_t max_self_spawned = 1'000'000;
// The same with no arrival between them, in a run with no set end.
constexpr std::size_t max_self_spawned_in_a_row = 5'000'000;

}  // namespace

bool Offspring::spawn(Token& parent, const effect::Spawn& spawn, std::size_t count) {
  World& world = engine_.world();
  const FlowPlan& flow = world.plan.flows[spawn.flow];
  if (flow.spawns_itself && world.plan.flows[parent.step->flow].spawns_itself)
    guard_against_endless(*parent.step, count);
  spawned_ += count;
  std::shared_ptr<Dependents::Wait> wait;
  if (spawn.waits && count > 0) {
    wait = std::make_shared<Dependents::Wait>(Dependents::Wait{&parent, count});
    world.dependents.waits[&parent] = wait;
    parent.doing = Token::Doing::awaiting;
  }
  for (std::size_t i = 0; i < count; ++i) {
    Token& child = engine_.arrivals().enter(spawn.flow);
    for (const auto& [from, to] : spawn.copies) child.attributes[to] = parent.attributes[from];
    if (wait) world.dependents.awaited[&child] = wait;
    engine_.work().make_ready(child, flow.first);
    world.observers.tell(&Observer::arrived, child);
  }
  return !wait;
}

void Offspring::guard_against_endless(const Step& step, std::size_t count) {
  const World& world = engine_.world();
  const Plan& plan = world.plan;
  if (std::exchange(instant_, world.now()) != world.now()) spawned_at_this_instant_ = 0;
  const std::uint64_t arrivals = engine_.arrivals().total() - spawned_;
  if (std::exchange(arrivals_, arrivals) != arrivals) spawned_since_an_arrival_ = 0;
  spawned_at_this_instant_ += count;
  spawned_since_an_arrival_ += count;
  const Index flow = step.as<effect::Spawn>()->flow;
  const bool has_end = plan.has_duration || plan.has_max_events || plan.until != none;
  std::string sign;
  if (spawned_at_this_instant_ > max_self_spawned) {
    sign = fmt::format("over {} have been spawned at this instant", max_self_spawned);
  } else if (world.statistics.flows[flow].present.level() > max_self_spawned) {
    sign = fmt::format("over {} are inside", max_self_spawned);
  } else if (!has_end && spawned_since_an_arrival_ > max_self_spawned_in_a_row) {
    sign = fmt::format("over {} have been spawned in a row, and the run has no 'duration'",
                       max_self_spawned_in_a_row);
  } else {
    return;
  }
  world.fail(step, fmt::format("the flow {} spawns itself without end: {}, which is the limit; put "
                               "the 'spawn' under a 'choose', so that it dies out",
                               quote(plan.flows[flow].name), sign));
}

void Offspring::stop_waiting(const Token& parent) {
  engine_.world().dependents.waits.extract(&parent).mapped()->parent = nullptr;
}

void Offspring::call_crew(Index flow, Index resource, queueing::Machine& machine) {
  World& world = engine_.world();
  const FlowPlan& repairs = world.plan.flows[flow];
  Token& repair = engine_.arrivals().enter(flow);
  // Each kind of breakdown has a flow, and they have one name.
  repair.number = ++repairs_[repairs.repairs_at];
  ++spawned_;
  if (repairs.broken_key != none)
    repair.attributes[repairs.broken_key] = world.plan.resources[resource].key;
  world.dependents.repairs[&repair] = {resource, &machine};
  engine_.work().make_ready(repair, repairs.first);
  world.observers.tell(&Observer::arrived, repair);
}

void Offspring::note_leaving(const Token& entity) {
  Dependents& dependents = engine_.world().dependents;
  if (const auto repair = dependents.repairs.extract(&entity))
    return queueing::Machines::end_repair(*repair.mapped().machine);
  const auto awaited = dependents.awaited.extract(&entity);
  if (!awaited || --awaited.mapped()->left > 0 || awaited.mapped()->parent == nullptr) return;
  Token& parent = *awaited.mapped()->parent;
  stop_waiting(parent);
  engine_.world().observers.remark(parent, [] { return "goes on: all that it spawned have left"; });
  engine_.work().make_ready(parent, parent.step->next);
}

}  // namespace saltus::flow
