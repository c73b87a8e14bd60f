#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <tuple>

#include "expression/values.hpp"
#include "models/flow/events/engine.hpp"
#include "models/flow/read/steps/attributes.hpp"
#include "models/flow/read/steps/step_reader.hpp"

namespace saltus::flow {
namespace {

class LoopStartStep final : public Step {
 public:
  explicit LoopStartStep(const effect::Loop& loop) : Step(effect::LoopStart{loop}) {}

  Next perform(Engine& engine, Token& token) const override {
    const effect::Loop& loop = as<effect::LoopStart>()->loop;
    std::tie(token.attributes[loop.place], token.attributes[loop.end]) =
        loop.range(engine.world().whole(loop.source, &token, 0));
    return go_on(token);
  }
};

class LoopStep final : public Step {
 public:
  explicit LoopStep(const effect::Loop& loop) : Step(loop) {}

  Next perform(Engine& engine, Token& token) const override {
    const World& world = engine.world();
    const effect::Loop& loop = *as<effect::Loop>();
    double& place = token.attributes[loop.place];
    if (std::isnan(place)) {
      world.fail(*this,
                 "this entity is within a 'for_each' that it did not begin; put the 'batch' and "
                 "the 'unbatch' both inside it, or both outside");
    }
    if (place >= token.attributes[loop.end]) return go_on(token);
    if (loop.item != none) token.attributes[loop.item] = loop.item_at(place);
    ++place;
    world.observers.remark(token, [&] {
      return fmt::format("begins a round of 'for_each', with {} more to come",
                         token.attributes[loop.end] - place);
    });
    return {&token, branches.front()};
  }
};

Index read_source(StepText& text, const std::optional<LoopName>& rows) {
  Reader& reader = text.reader;
  if (!rows) {
    const Index count =
        reader.formula(text.value, expression::Want::number, "for_each/" + text.value.text());
    if (text.plan.expression(count).constant())
      expression::read_whole(text.value, reader.source.scope, text.diagnostics);
    return count;
  }
  return rows->keys_given == 0 ? reader.constant_formula(0, text.value.location())
                               : reader.place_formula(reader.source.scope.resolve(text.value));
}

// Branches share their attributes, but must not share a loop's.
Index read_item(StepText& text, const Node& as, Index flow) {
  Reader& reader = text.reader;
  if (!input::read_text(as, "a name for each item", text.diagnostics)) return none;
  if (std::ranges::count(reader.open_loops, as.text(), &LoopName::name) > 0) {
    text.diagnostics.error(as.location(), as.describe() + " is the name of an outer 'for_each' too",
                           "rename one of them");
  }
  return text.branch() == 0 ? reader.attribute_named(as.text())
                            : reader.add_hidden_attribute(as.text(), flow);
}

}  // namespace

void read_for_each(StepText& text) {
  Reader& reader = text.reader;
  const auto flow = static_cast<Index>(&text.flow - text.plan.flows.data());
  const std::optional<LoopName> rows = rows_of_loop(reader, text.value);
  const Node* as = text.keys.optional("as");
  const Node* steps = text.keys.required("steps");
  const effect::Loop loop{read_source(text, rows), rows ? rows->table->index : nullptr,
                          reader.add_hidden_attribute("place in a loop", flow),
                          reader.add_hidden_attribute("end of a loop", flow),
                          as != nullptr ? read_item(text, *as, flow) : none};
  text.add<LoopStartStep>(loop);
  Step& head = text.add<LoopStep>(loop);
  LoopName name = rows.value_or(LoopName());
  name.name = loop.item != none ? as->text() : "";
  name.attribute = loop.item;
  reader.open_loops.push_back(std::move(name));
  head.branches.push_back(steps != nullptr ? text.read_body(*steps, head) : &head);
  reader.open_loops.pop_back();
}

}  // namespace saltus::flow
