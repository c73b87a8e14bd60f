#include "models/flow/read/steps/service_checks.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/text.hpp"
#include "models/flow/read/steps/needs.hpp"

namespace saltus::flow {
namespace {

using input::MapReader;
using queueing::Discipline;

void check_disciplines_agree(Reader& reader, const effect::Service& service, const Node& node) {
  const auto all_are = [&](Discipline discipline) {
    return std::ranges::all_of(service.resources, [&](Index resource) {
      return reader.plan.resources[resource].rules.discipline == discipline;
    });
  };
  if (service.needs.empty() || all_are(Discipline::fifo) || all_are(Discipline::priority)) return;
  if (service.needs.size() > 1) {
    reader.diagnostics.error(
        node.location(),
        "resources that are taken together must all be 'fifo' or all be 'priority', so that their "
        "queues agree on who is first",
        "give them the same discipline, or take them one after another with 'seize'");
  } else if (service.needs[0].line != effect::Need::Line::own) {
    reader.diagnostics.error(
        node.location(),
        "the resources of a common line, or of jockeying, must all be 'fifo' or all be 'priority', "
        "so that their queues agree on who is first",
        "give them the same discipline; for the shortest job first, give its length as 'priority'");
  }
}

void check_jockeying(StepText& text, const effect::Service& service) {
  const auto jockeys = [](const effect::Need& need) {
    return need.line == effect::Need::Line::jockey;
  };
  if (std::ranges::none_of(service.needs, jockeys)) return;
  if (service.needs.size() == 1 && service.max_together == none) return;
  text.diagnostics.error(text.value.location(), "one who jockeys waits alone, and for one resource",
                         "write 'line: common' or 'line: own'");
}

void check_mixed_kinds(StepText& text, const effect::Service& service) {
  if (service.max_together == none || service.together_by != none ||
      text.plan.constant(service.setup.by, 0) || text.plan.constant(service.max_together, 1) == 1)
    return;
  text.diagnostics.warning(
      text.keys.location("together"), "mixed_kinds",
      "entities of different kinds will share a job, with the first one's setup and length",
      "to keep them apart, write together: {max: N, by: KIND}");
}

void check_servers_are_apart(StepText& text, const effect::Service& service,
                             const ResourcePlan& resource) {
  const Discipline discipline = resource.rules.discipline;
  const bool is_sliced = discipline == Discipline::shared || discipline == Discipline::round_robin;
  const std::string name = quote(text.plan.shown_name(resource));
  if (service.max_together != none && (is_sliced || discipline == Discipline::random)) {
    text.diagnostics.error(
        text.keys.location("together"),
        fmt::format("the discipline of {} has no head of the queue to take together", name),
        "use 'fifo', 'lifo', 'priority' or 'shortest', or 'batch' the entities first");
  }
  if (resource.rules.has_setups && service.setup.by != none && is_sliced) {
    text.diagnostics.error(text.keys.location("setup"),
                           fmt::format("under the discipline of {}, no job keeps one server", name),
                           "add the setup to the length of the job");
  } else if (resource.rules.has_setups && !resource.has_countable_servers()) {
    text.diagnostics.error(text.keys.location("setup"),
                           "each server is set up by itself, so there must be a number of them",
                           fmt::format("give {} 'servers' of at most {}", name, max_told_apart));
  }
}

void check_fit(StepText& text, const effect::Service& service, const ResourcePlan& resource) {
  Reader& reader = text.reader;
  MapReader& map = text.keys;
  const Discipline discipline = resource.rules.discipline;
  const std::string name = quote(reader.plan.shown_name(resource));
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
                  quote(reader.plan.shown_name(reader.plan.resources[service.resources.front()]))),
      "add 'discipline: priority' to the resource");
}

}  // namespace

void check_service(StepText& text, const effect::Service& service) {
  check_disciplines_agree(text.reader, service, text.value);
  check_jockeying(text, service);
  check_mixed_kinds(text, service);
  for (const Index resource : service.resources) {
    const std::size_t errors = text.diagnostics.error_count();
    check_fit(text, service, text.plan.resources[resource]);
    check_servers_are_apart(text, service, text.plan.resources[resource]);
    if (text.diagnostics.error_count() > errors && text.plan.resources[resource].family != none)
      break;
  }
  warn_if_priority_is_idle(text.reader, text.keys, service);
}

}  // namespace saltus::flow
