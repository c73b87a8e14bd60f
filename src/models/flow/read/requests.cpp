#include <fmt/core.h>

#include <algorithm>

#include "base/text.hpp"
#include "expression/values.hpp"
#include "models/flow/read/reader.hpp"

namespace saltus::flow {
namespace {

using input::MapReader;
using queueing::Discipline;

void check_joint_disciplines(Reader& reader, const Step& step, const Node& node) {
  const auto all_are = [&](Discipline discipline) {
    return std::ranges::all_of(step.resources, [&](Index resource) {
      return reader.plan.resources[resource].rules.discipline == discipline;
    });
  };
  if (step.any || step.resources.size() < 2) return;
  if (all_are(Discipline::fifo) || all_are(Discipline::priority)) return;
  reader.diagnostics.error(
      node.location(),
      "resources that are taken together must all be 'fifo' or all be 'priority', so that their "
      "queues agree on who is first",
      "give them the same discipline, or take them one after another with 'seize'");
}

void check_fit(Reader& reader, MapReader& map, const Step& step, const ResourcePlan& resource) {
  const Discipline discipline = resource.rules.discipline;
  const std::string name = quote(resource.name);
  if (step.kind == Step::Kind::seize &&
      (discipline == Discipline::shortest || discipline == Discipline::shared ||
       discipline == Discipline::round_robin)) {
    reader.diagnostics.error(
        step.location, fmt::format("the discipline of {} must know the length of each job", name),
        "write 'use' with 'for', not 'seize'");
  }
  const std::optional<double> units = reader.plan.constant(step.units, 1);
  if (discipline == Discipline::shared && units != 1) {
    reader.diagnostics.error(
        map.location("units"),
        fmt::format("{} is shared, so a job cannot ask for units of it", name));
  } else if (!step.any && units > resource.rules.shifts.max() && resource.rules.shifts.max() > 0 &&
             step.patience != none) {
    reader.diagnostics.warning(
        map.location("units"), "never_served",
        fmt::format("this needs {} servers of {}, but at most {} are ever on duty", *units, name,
                    resource.rules.shifts.max()));
  }
}

void warn_if_priority_is_idle(Reader& reader, MapReader& map, const Step& step) {
  const auto could_heed = [&](Index index) {
    return reader.plan.resources[index].names_discipline;
  };
  if (step.priority == none || step.resources.empty()) return;
  if (std::ranges::any_of(step.resources, could_heed)) return;
  reader.diagnostics.warning(
      map.location("priority"), "unused_priority",
      fmt::format("'priority' has no effect, as {} serves in order of arrival",
                  quote(reader.plan.resources[step.target].name)),
      "add 'discipline: priority' to the resource");
}

}  // namespace

std::string read_resource_names(Reader& reader, const Node& node, Step& step) {
  Node names = reader.source.scope.resolve(node);
  if (names.is_map()) {
    MapReader map(names, "a choice of resources", reader.diagnostics);
    const Node* any = map.required("any");
    map.finish();
    if (any == nullptr) return "";
    step.any = true;
    names = reader.source.scope.resolve(*any);
  }
  if (names.is_list() && names.items().empty()) {
    reader.diagnostics.error(names.location(), "this list names no resource");
  }
  std::string key;
  for (const Node& name : names.is_list() ? names.items() : std::span<const Node>(&names, 1)) {
    key += (key.empty() ? "" : "+") + name.text();
    const std::optional<Index> resource = reader.index_of(name, "resource");
    if (!resource) continue;
    if (std::ranges::count(step.resources, *resource) > 0) {
      reader.diagnostics.error(name.location(), quote(name.text()) + " is listed twice",
                               step.any ? "" : "for two of its servers, write 'units: 2'");
    }
    step.resources.push_back(*resource);
  }
  if (!step.resources.empty()) step.target = step.resources.front();
  // A parameter may stand for the resources: its name keeps the draws alike in all scenarios.
  return node.is_scalar() ? node.text() : key;
}

void read_request(Reader& reader, MapReader& map, const Node& resources, Step& step) {
  const std::string name = read_resource_names(reader, resources, step);
  const auto read = [&](const Node* node, const char* key, expression::Want want) {
    return node != nullptr ? reader.formula(*node, want, name + "/" + key) : none;
  };
  if (step.kind == Step::Kind::use) {
    step.value = read(map.required("for"), "for", expression::Want::duration);
    step.wrap_up = read(map.optional("wrap_up"), "wrap_up", expression::Want::duration);
  }
  step.priority = read(map.optional("priority"), "priority", expression::Want::quantity);
  step.patience = read(map.optional("patience"), "patience", expression::Want::duration);
  step.units = read(map.optional("units"), "units", expression::Want::number);
  if (step.units != none && reader.plan.expression(step.units).constant()) {
    expression::read_whole(*map.optional("units"), reader.source.scope, reader.diagnostics, 1);
  }
  check_joint_disciplines(reader, step, resources);
  for (const Index resource : step.resources) {
    check_fit(reader, map, step, reader.plan.resources[resource]);
  }
  warn_if_priority_is_idle(reader, map, step);
}

}  // namespace saltus::flow
