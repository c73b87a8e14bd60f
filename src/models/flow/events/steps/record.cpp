#include <fmt/format.h>

#include "base/text.hpp"
#include "models/flow/events/engine.hpp"
#include "models/flow/read/steps/step_reader.hpp"

namespace saltus::flow {
namespace {

class RecordStep final : public Step {
 public:
  RecordStep(Member record, Index value)
      : Step(effect::Bookkeeping{record, value}), record_(record), value_(value) {}

  Next perform(Engine& engine, Token& token) const override {
    World& world = engine.world();
    const Index record = world.resolve(record_, &token);
    const double value = world.number(value_, &token);
    world.statistics.records[record].add(value);
    if (Statistics* period = world.period_at(world.now())) period->records[record].add(value);
    if (!world.observers.empty()) tell_of_record(world, token, record, value);
    return go_on(token);
  }

 private:
  [[gnu::cold]] static void tell_of_record(const World& world, const Token& token, Index record,
                                           double value) {
    world.observers.tell(&Observer::recorded, record, value);
    world.observers.remark(token, [&] {
      return fmt::format("records {} = {}", world.plan.records[record].name,
                         world.describe_value(value));
    });
  }

  Member record_;
  Index value_;
};

// A plain name that is new makes a record.
std::optional<Member> read_record_name(StepText& text, const Node& name) {
  Reader& reader = text.reader;
  const std::size_t bracket = name.text().find('[');
  const std::string plain = name.text().substr(0, bracket);
  if (reader.source.names.meaning(plain) == "record") return reader.member(name, "record");
  if (bracket != std::string::npos && reader.source.names.meaning(plain).empty()) {
    const std::string near = did_you_mean(plain, reader.source.names.all("record"));
    text.diagnostics.error(name.location(), "there is no family of records named " + quote(plain),
                           near.empty()
                               ? printable(fmt::format("list its keys under 'metrics': {}: "
                                                       "{{each: [car, truck]}}",
                                                       plain))
                               : near);
    return std::nullopt;
  }
  if (bracket != std::string::npos) return reader.member(name, "record");
  const auto index = static_cast<Index>(text.plan.records.size());
  reader.source.names.declare(name, "record", text.diagnostics);
  reader.place(plain, "record", index);
  text.plan.records.push_back({{plain}});
  return Member{index};
}

}  // namespace

void read_record(StepText& text) {
  for (const auto& [name, node] :
       input::read_entries(text.value, "names and values", text.diagnostics)) {
    const std::optional<Member> record = read_record_name(text, name);
    const Index value =
        text.reader.formula(node, expression::Want::quantity, "record/" + name.text());
    if (!record) continue;
    const bool is_time = text.plan.expression(value).type() == expression::ValueType::time;
    for (RecordPlan& member : std::span(text.plan.records).subspan(record->first, record->count)) {
      member.is_time &= is_time;
      member.is_recorded = true;
    }
    Step& step = text.add<RecordStep>(*record, value);
    if (text.value.entries().size() > 1) step.location = name.location();
  }
}

}  // namespace saltus::flow
