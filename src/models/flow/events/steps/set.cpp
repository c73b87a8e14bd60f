#include <fmt/format.h>

#include <algorithm>

#include "models/flow/events/engine.hpp"
#include "models/flow/read/families.hpp"
#include "models/flow/read/steps/step_reader.hpp"

namespace saltus::flow {
namespace {

[[gnu::cold]] void tell_of_setting(const World& world, const Token& token, const std::string& name,
                                   double value) {
  world.observers.remark(
      token, [&] { return fmt::format("sets {} = {}", name, world.describe_value(value)); });
}

class SetAttributeStep final : public Step {
 public:
  SetAttributeStep(Index attribute, Index value)
      : Step(effect::Assignment{attribute, value}), attribute_(attribute), value_(value) {}

  Next perform(Engine& engine, Token& token) const override {
    World& world = engine.world();
    const double value = world.value(value_, &token);
    token.attributes[attribute_] = value;
    engine.requests().note_new_attributes(token);
    if (!world.observers.empty())
      tell_of_setting(world, token, world.plan.flows[flow].attributes[attribute_], value);
    return go_on(token);
  }

 private:
  Index attribute_;
  Index value_;
};

class SetVariableStep final : public Step {
 public:
  SetVariableStep(Member variable, Index value)
      : Step(effect::Bookkeeping{}), variable_(variable), value_(value) {}

  Next perform(Engine& engine, Token& token) const override {
    World& world = engine.world();
    const Index index = world.resolve(variable_, &token);
    const VariablePlan& variable = world.plan.variables[index];
    const double value = world.value(value_, &token);
    if (expression::is_text_code(value) && !variable.holds_text())
      world.refuse(value_, value, "a finite number, as the variable starts as one");
    world.set_variable(index, value);
    if (!world.observers.empty()) tell_of_setting(world, token, variable.name, value);
    return go_on(token);
  }

 private:
  Member variable_;
  Index value_;
};

class SetInDiaryStep final : public Step {
 public:
  SetInDiaryStep(Index diary, Index place, Index value)
      : Step(effect::Bookkeeping{}), diary_(diary), place_(place), value_(value) {}

  Next perform(Engine& engine, Token& token) const override {
    World& world = engine.world();
    const auto place = static_cast<Index>(world.evaluate(place_, &token));
    const double value = world.value(value_, &token);
    world.set_in_diary(diary_, place, value);
    if (!world.observers.empty())
      tell_of_setting(world, token, world.diaries.name_of(place, *world.plan.words), value);
    return go_on(token);
  }

 private:
  Index diary_;
  Index place_;
  Index value_;
};

// Null after an error.
Step* add_setting(StepText& text, const Node& name, const Node& value) {
  using enum Reading::Kind;
  Reader& reader = text.reader;
  const auto read_value = [&](bool may_be_text, Reading target) {
    const std::optional<double> word = may_be_text ? read_bare_key(reader, value) : std::nullopt;
    const Index formula =
        word ? reader.constant_formula(*word, value.location())
             : reader.formula(value,
                              may_be_text ? expression::Want::any : expression::Want::quantity,
                              "set/" + name.text());
    text.plan.formulas[formula].assigns = target.slot();
    return formula;
  };
  const bool has_key = name.text().find('[') != std::string::npos;
  if (const std::optional<Index> index = reader.diary_in(name.text()); index && has_key) {
    const Index place = reader.place_formula(name);
    return &text.add<SetInDiaryStep>(*index, place, read_value(true, {diary, *index}));
  }
  if (has_key || reader.source.names.meaning(name.text()) == "variable") {
    const std::optional<Member> target = reader.member(name, "variable");
    if (!target) return nullptr;
    const VariablePlan& first = text.plan.variables[target->first];
    const Reading reading = target->is_fixed() ? Reading{variable, target->first}
                                               : Reading{member_variable, first.family};
    return &text.add<SetVariableStep>(*target, read_value(first.holds_text(), reading));
  }
  if (std::ranges::count(reader.open_loops, name.text(), &LoopName::name) > 0) {
    text.diagnostics.error(name.location(), name.describe() + " is set by its 'for_each'",
                           "set another attribute; to leave the loop, write 'goto'");
  }
  const Index index = reader.attribute_named(name.text());
  if (index == none) return nullptr;
  return &text.add<SetAttributeStep>(index, read_value(true, {attribute, index}));
}

}  // namespace

// Each entry is a step of its own, so that it sees those before it.
void read_set(StepText& text) {
  for (const auto& [name, value] :
       input::read_entries(text.value, "names and values", text.diagnostics)) {
    Step* const step = add_setting(text, name, value);
    if (step != nullptr && text.value.entries().size() > 1) step->location = name.location();
  }
}

}  // namespace saltus::flow
