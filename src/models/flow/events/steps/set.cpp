#include <fmt/core.h>

#include <cmath>

#include "models/flow/events/engine.hpp"
#include "models/flow/read/step_reader.hpp"

namespace saltus::flow {
namespace {

void tell_of_setting(const World& world, const Token& token, const std::string& name,
                     double value) {
  world.observers.remark(
      token, [&] { return fmt::format("sets {} = {}", name, world.describe_value(value)); });
}

void tell_waiting_branches(Engine& engine, Token& token) {
  if (token.doing == Token::Doing::waiting) token.step->attributes_changed(engine, token);
  for (Token* child = token.children; child != nullptr; child = child->next) {
    if (child->role == Token::Role::branch) tell_waiting_branches(engine, *child);
  }
}

class SetAttributeStep final : public Step {
 public:
  SetAttributeStep(Index attribute, Index value)
      : Step(effect::Assignment{attribute, value}), attribute_(attribute), value_(value) {}

  Next perform(Engine& engine, Token& token) const override {
    World& world = engine.world();
    const double value = world.evaluate(value_, &token);
    if (!std::isfinite(value)) world.refuse(value_, value, "a finite number or a text");
    token.attributes[attribute_] = value;
    if (token.role == Token::Role::branch) tell_waiting_branches(engine, token.whole());
    tell_of_setting(world, token, world.plan.flows[flow].attributes[attribute_], value);
    return go_on(token);
  }

 private:
  Index attribute_;
  Index value_;
};

class SetVariableStep final : public Step {
 public:
  SetVariableStep(Index variable, Index value)
      : Step(effect::Bookkeeping{}), variable_(variable), value_(value) {}

  Next perform(Engine& engine, Token& token) const override {
    World& world = engine.world();
    const double value = world.number(value_, &token);
    world.statistics.variables[variable_].set(world.now(), value);
    tell_of_setting(world, token, world.plan.variables[variable_].name, value);
    return go_on(token);
  }

 private:
  Index variable_;
  Index value_;
};

Step& add_setting(StepText& text, const Node& name, const Node& value) {
  Reader& reader = text.reader;
  const auto read_value = [&](expression::Want want, Reading target) {
    const Index formula = reader.formula(value, want, "set/" + name.text());
    text.plan.formulas[formula].assigns = target.slot();
    return formula;
  };
  if (reader.source.names.meaning(name.text()) == "variable") {
    const Index variable = reader.index_of(name, "variable").value_or(0);
    return text.add<SetVariableStep>(
        variable, read_value(expression::Want::quantity, {Reading::Kind::variable, variable}));
  }
  const Index attribute = reader.add_attribute(name, text.flow);
  return text.add<SetAttributeStep>(
      attribute, read_value(expression::Want::any, {Reading::Kind::attribute, attribute}));
}

}  // namespace

// Each entry is a step of its own, so that it sees those before it.
void read_set(StepText& text) {
  for (const auto& [name, value] :
       input::read_entries(text.value, "names and values", text.diagnostics)) {
    Step& step = add_setting(text, name, value);
    if (text.value.entries().size() > 1) step.location = name.location();
  }
}

}  // namespace saltus::flow
