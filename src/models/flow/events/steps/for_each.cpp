#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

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
  /// `table` is the name of what it goes through, if that has one.
  LoopStep(const effect::Loop& loop, std::string table, std::size_t keys_given)
      : Step(loop), table_(std::move(table)), keys_given_(keys_given) {}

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
    world.observers.remark(
        token, [&] { return describe_round(world, place, token.attributes[loop.end]); });
    ++place;
    return {&token, branches.front()};
  }

 private:
  std::string describe_round(const World& world, double place, double end) const {
    const effect::Loop& loop = *as<effect::Loop>();
    std::vector<double> keys;
    std::string row;
    for (std::size_t level = 0; loop.rows && level < loop.rows->key_count(); ++level) {
      keys.push_back(loop.rows->key_of(static_cast<std::size_t>(loop.item_at(place)), level));
      row += (level > 0 ? ", " : "") + world.describe_value(keys.back());
    }
    keys.resize(keys_given_);
    const double first = loop.range(keys.empty() ? 0 : loop.rows->group(keys)).first;
    return fmt::format("begins round {} of {} of 'for_each'{}", place - first + 1, end - first,
                       table_.empty() ? "" : fmt::format(", at {}[{}]", table_, row));
  }

  std::string table_;
  std::size_t keys_given_;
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
  LoopName name = rows.value_or(LoopName());
  const bool is_named = name.table && !reader.source.scope.resolve(text.value).is_list();
  Step& head = text.add<LoopStep>(loop, is_named ? name.table->name : "", name.keys_given);
  name.name = loop.item != none ? as->text() : "";
  name.attribute = loop.item;
  reader.open_loops.push_back(std::move(name));
  head.branches.push_back(steps != nullptr ? text.read_body(*steps, head) : &head);
  reader.open_loops.pop_back();
}

}  // namespace saltus::flow
