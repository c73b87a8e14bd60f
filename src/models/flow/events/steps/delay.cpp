#include "models/flow/events/steps/delay.hpp"

#include "models/flow/read/steps/step_reader.hpp"

namespace saltus::flow {

Next DelayStep::perform(Engine& engine, Token& token) const {
  World& world = engine.world();
  const double duration = world.duration(duration_, &token);
  begin(world, token, duration);
  world.observers.remark(token,
                         [&] { return "begins a delay of " + world.describe_duration(duration); });
  return {};
}

void read_delay(StepText& text) {
  // Nothing but its text tells one delay from another, and lasts when steps are added.
  text.add<DelayStep>(
      text.reader.formula(text.value, expression::Want::duration, "delay/" + text.value.text()));
}

}  // namespace saltus::flow
