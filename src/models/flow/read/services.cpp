#include "models/flow/read/services.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.hpp"
#include "expression/values.hpp"

namespace saltus::flow {
namespace {

using input::MapReader;
using queueing::Discipline;

void check_joint_disciplines(Reader& reader, const effect::Service& service, const Node& node) {
  const auto all_are = [&](Discipline discipline) {
    return std::ranges::all_of(service.resources, [&](Index resource) {
      return reader.plan.resources[resource].rules.discipline == discipline;
    });
  };
  if (service.any || service.resources.size() < 2) return;
  if (all_are(Discipline::fifo) || all_are(Discipline::priority)) return;
  reader.diagnostics.error(
      node.location(),
      "resources that are taken together must all be 'fifo' or all be 'priority', so that their "
      "queues agree on who is first",
      "give them the same discipline, or take them one after another with 'seize'");
}

void check_fit(StepText& text, const effect::Service& service, const ResourcePlan& resource) {
  Reader& reader = text.reader;
  MapReader& map = text.keys;
  const Discipline discipline = resource.rules.discipline;
  const std::string name = quote(resource.name);
  if (service.is_seize && (discipline == Discipline::shortest || discipline == Discipline::shared ||
                           discipline == Discipline::round_robin)) {
    reader.diagnostics.error(
        text.location, fmt::format("the discipline of {} must know the length of each job", name),
        "write 'use' with 'for', not 'seize'");
  }
  const std::optional<double> units = reader.plan.constant(service.units, 1);
  if (discipline == Discipline::shared && units != 1) {
    reader.diagnostics.error(
        map.location("units"),
        fmt::format("{} is shared, so a job cannot ask for units of it", name));
  } else if (!service.any && units > resource.rules.shifts.max() &&
             resource.rules.shifts.max() > 0 && map.has("patience")) {
    reader.diagnostics.warning(
        map.location("units"), "never_served",
        fmt::format("this needs {} servers of {}, but at most {} are ever on duty", *units, name,
                    resource.rules.shifts.max()));
  }
}

void warn_if_priority_is_idle(Reader& reader, MapReader& map, const effect::Service& service) {
  const auto could_heed = [&](Index index) {
    return reader.plan.resources[index].names_discipline;
  };
  if (service.priority == none || service.resources.empty()) return;
  if (std::ranges::any_of(service.resources, could_heed)) return;
  reader.diagnostics.warning(
      map.location("priority"), "unused_priority",
      fmt::format("'priority' has no effect, as {} serves in order of arrival",
                  quote(reader.plan.resources[service.resources.front()].name)),
      "add 'discipline: priority' to the resource");
}

}  // namespace

std::string read_resource_names(Reader& reader, const Node& node, effect::Resources& named) {
  Node names = reader.source.scope.resolve(node);
  if (names.is_map()) {
    MapReader map(names, "a choice of resources", reader.diagnostics);
    const Node* any = map.required("any");
    map.finish();
    if (any == nullptr) return "";
    named.any = true;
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
    if (std::ranges::count(named.resources, *resource) > 0) {
      reader.diagnostics.error(name.location(), quote(name.text()) + " is listed twice",
                               named.any ? "" : "for two of its servers, write 'units: 2'");
    }
    named.resources.push_back(*resource);
  }
  // A parameter may stand for the resources: its name keeps the draws alike in all scenarios.
  return node.is_scalar() ? node.text() : key;
}

void read_service(StepText& text, Step& step, Holding holding) {
  Reader& reader = text.reader;
  MapReader& map = text.keys;
  auto& service = std::get<effect::Service>(step.effect);
  const std::string name = read_resource_names(reader, text.value, service);
  const auto read = [&](const Node* node, const char* key, expression::Want want) {
    return node != nullptr ? reader.formula(*node, want, name + "/" + key) : none;
  };
  if (holding == Holding::for_a_time) {
    service.duration = read(map.required("for"), "for", expression::Want::duration);
    service.wrap_up = read(map.optional("wrap_up"), "wrap_up", expression::Want::duration);
  }
  service.is_seize = holding == Holding::until_released;
  service.priority = read(map.optional("priority"), "priority", expression::Want::quantity);
  step.patience = text.read_patience(name);
  service.units = read(map.optional("units"), "units", expression::Want::number);
  if (service.units != none && reader.plan.expression(service.units).constant()) {
    expression::read_whole(*map.optional("units"), reader.source.scope, reader.diagnostics, 1);
  }
  check_joint_disciplines(reader, service, text.value);
  for (const Index resource : service.resources)
    check_fit(text, service, reader.plan.resources[resource]);
  warn_if_priority_is_idle(reader, map, service);
  if (const Node* steps = map.optional("on_balk")) step.on_balk = text.read_steps(*steps);
  text.read_on_renege(step);
}

}  // namespace saltus::flow
