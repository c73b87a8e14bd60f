#include <fmt/core.h>

#include "models/flow/events/engine.hpp"
#include "models/flow/read/step_reader.hpp"

namespace saltus::flow {
namespace {

class RecordStep final : public Step {
 public:
  RecordStep(Index record, Index value)
      : Step(effect::Bookkeeping{}), record_(record), value_(value) {}

  Next perform(Engine& engine, Token& token) const override {
    World& world = engine.world();
    const double value = world.number(value_, &token);
    world.statistics.records[record_].add(value);
    world.observers.tell(&Observer::recorded, record_, value);
    world.observers.remark(token, [&] {
      return fmt::format("records {} = {}", world.plan.records[record_].name,
                         world.describe_value(value));
    });
    return go_on(token);
  }

 private:
  Index record_;
  Index value_;
};

}  // namespace

void read_record(StepText& text) {
  std::vector<RecordPlan>& records = text.plan.records;
  for (const auto& [name, node] :
       input::read_entries(text.value, "names and values", text.diagnostics)) {
    const Index record = text.reader.index_or_declare(name, "record");
    if (record == records.size()) records.push_back({name.text()});
    const Index value =
        text.reader.formula(node, expression::Want::quantity, "record/" + name.text());
    records[record].is_time &= text.plan.expression(value).type() == expression::ValueType::time;
    Step& step = text.add<RecordStep>(record, value);
    if (text.value.entries().size() > 1) step.location = name.location();
  }
}

}  // namespace saltus::flow
