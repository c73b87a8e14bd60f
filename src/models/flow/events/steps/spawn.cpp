#include <fmt/format.h>

#include <algorithm>

#include "base/text.hpp"
#include "expression/values.hpp"
#include "models/flow/events/engine.hpp"
#include "models/flow/read/steps/step_reader.hpp"

namespace saltus::flow {
namespace {

class SpawnStep final : public Step {
 public:
  explicit SpawnStep(effect::Spawn spawn) : Step(std::move(spawn)) {}

  Next perform(Engine& engine, Token& token) const override {
    World& world = engine.world();
    const effect::Spawn& spawn = *as<effect::Spawn>();
    const double count = spawn.group != none ? world.whole(spawn.group, &token, 0) : 1;
    if (count > max_entities)
      world.refuse(spawn.group, count, fmt::format("at most {}", max_entities));
    world.observers.remark(token, [&] {
      return fmt::format("spawns {} of {}{}", count, world.plan.flows[spawn.flow].name,
                         spawn.waits && count > 0 ? ", and waits" : "");
    });
    const bool goes_on = engine.offspring().spawn(token, spawn, static_cast<std::size_t>(count));
    return goes_on ? go_on(token) : Next();
  }

  void abandon(Engine& engine, Token& token) const override {
    engine.offspring().stop_waiting(token);
  }
};

}  // namespace

void read_spawn(StepText& text) {
  Reader& reader = text.reader;
  effect::Spawn spawn;
  if (const Node* group = text.keys.optional("group")) {
    spawn.group = reader.formula(*group, expression::Want::number, text.value.text() + "/group");
    if (text.plan.expression(spawn.group).constant())
      expression::read_whole(*group, reader.source.scope, text.diagnostics, 0, max_entities);
  }
  if (const Node* wait = text.keys.optional("wait")) {
    spawn.waits =
        input::read_boolean(reader.source.scope.resolve(*wait), text.diagnostics).value_or(false);
  }
  const std::optional<Index> flow = reader.index_of(text.value, "flow");
  if (!flow) return;
  spawn.flow = *flow;
  FlowPlan& child = text.plan.flows[*flow];
  child.is_awaited |= spawn.waits;
  if (child.is_closed()) {
    text.diagnostics.error(text.value.location(),
                           quote(child.name) + " is a population, which nobody joins or leaves",
                           "give it 'arrivals', or neither");
  }
  for (Index to = 0; to < child.attributes.size(); ++to) {
    if (child.attributes[to].starts_with('(')) continue;
    if (const Index from = reader.attribute_named(child.attributes[to]); from != none)
      spawn.copies.emplace_back(from, to);
  }
  text.add<SpawnStep>(std::move(spawn));
}

}  // namespace saltus::flow
