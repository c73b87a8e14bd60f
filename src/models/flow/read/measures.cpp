#include "models/flow/read/measures.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/text.hpp"
#include "models/flow/read/families.hpp"

namespace saltus::flow {
namespace {

bool describes_records(const Node& entry) {
  return entry.is_map() && entry.find("value") == nullptr && entry.find("average") == nullptr;
}

Description read_description(Reader& reader, input::MapReader& map) {
  map.allow({"each", "as"});
  return {printable(map.text("label").value_or("")), printable(map.text("unit").value_or("")),
          read_word<Better>(reader, map, "better", {"neither", "lower", "higher"})};
}

void add_records(Reader& reader, const Entry& entry) {
  input::MapReader map(entry.value, "the metric " + entry.key.describe(), reader.diagnostics);
  const Description description = read_description(reader, map);
  map.allow({"average", "value"});
  map.finish();
  Plan& plan = reader.plan;
  Each each(reader, entry);
  const Index first = each.add_to(plan.records, plan.record_families, "record");
  for (Index i = 0; i < each.size(); ++i) plan.records[first + i].description = description;
}

void read_own_metric(Reader& reader, const Entry& entry) {
  Plan& plan = reader.plan;
  if (!entry.value.is_map()) {
    plan.own_metrics.push_back({.name = entry.key.text(), .value = entry.value});
    return;
  }
  input::MapReader map(entry.value, "the metric " + entry.key.describe(), reader.diagnostics);
  const Entry* given = map.one_of({"value", "average"});
  const Description description = read_description(reader, map);
  map.finish();
  if (given == nullptr) return;
  const Each each(reader, entry);
  each.for_each([&](Index position) {
    OwnMetric metric{each.name_of(position),
                     description,
                     none,
                     given->value,
                     each.named_key(position),
                     each.is_family() ? each.size() : 0};
    if (each.is_family() && !description.label.empty())
      metric.description.label += " " + metric.name.substr(entry.key.text().size());
    if (given->key.text() == "average") {
      reader.speak_of("metric", metric.name);
      reader.timetables = Reader::Timetables::in_parameters;
      metric.average = static_cast<Index>(plan.averages.size());
      plan.averages.push_back(reader.formula(given->value, expression::Want::quantity, "average"));
      reader.watch(plan.averages.back(), "what is averaged over time",
                   "for something that follows the clock, read a parameter that holds a timetable");
    }
    plan.own_metrics.push_back(std::move(metric));
  });
}

void refuse_if_unrecorded(Reader& reader, const Node& name) {
  const std::optional<Member> records = reader.member(name, "record", true);
  if (!records ||
      std::ranges::any_of(std::span(reader.plan.records).subspan(records->first, records->count),
                          &RecordPlan::is_recorded))
    return;
  reader.diagnostics.error(name.location(),
                           "nothing gives the metric " + name.describe() + " a value",
                           "add 'value' or 'average', or a step that has a 'record' of it");
}

bool is_ever_set(const Plan& plan, expression::Slot slot) {
  const auto [kind, index] = Reading::of(slot);
  if (kind != Reading::Kind::variable) return true;
  const Reading family{Reading::Kind::member_variable, plan.variables[index].family};
  return std::ranges::any_of(plan.formulas, [&](const Formula& formula) {
    return formula.assigns == slot || (family.index != none && formula.assigns == family.slot());
  });
}

}  // namespace

std::span<const Entry> declare_metrics(Reader& reader, const Node* node) {
  if (node == nullptr) return {};
  const auto entries = input::read_entries(*node, "metrics", reader.diagnostics);
  for (const Entry& entry : entries) {
    const bool is_record = describes_records(entry.value);
    reader.source.names.declare(entry.key, is_record ? "record" : "metric", reader.diagnostics);
    if (is_record) add_records(reader, entry);
  }
  return entries;
}

void read_own_metrics(Reader& reader, std::span<const Entry> entries) {
  for (const Entry& entry : entries) {
    if (!describes_records(entry.value)) {
      read_own_metric(reader, entry);
    } else if (!reader.diagnostics.has_errors()) {
      refuse_if_unrecorded(reader, entry.key);
    }
  }
}

void read_until(Reader& reader) {
  const Node* node = reader.source.run.section.find("until");
  if (node == nullptr) return;
  Plan& plan = reader.plan;
  if (reader.source.run.has_batches) {
    reader.diagnostics.error(node->location(),
                             "a run that a condition ends cannot be cut into batches",
                             "use replications");
  }
  reader.speak_of("the run's", "until");
  reader.timetables = Reader::Timetables::in_parameters;
  plan.until = reader.formula(*node, expression::Want::condition, "run/until");
  reader.watch(plan.until, "the condition that ends the run",
               "to end it at a time, if the condition has not held by then, add a 'duration'");
  const auto slots = plan.expression(plan.until).slots();
  const bool can_change =
      std::ranges::any_of(slots, [&](expression::Slot slot) { return is_ever_set(plan, slot); });
  if (can_change || reader.diagnostics.has_errors()) return;
  reader.diagnostics.error(
      node->location(), "this condition reads nothing that the run changes",
      "count what you wait for in a variable, with 'set'; for a length of time, write 'duration'");
}

}  // namespace saltus::flow
