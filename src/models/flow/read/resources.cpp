#include "models/flow/read/resources.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/text.hpp"
#include "expression/values.hpp"
#include "modelling/arrivals.hpp"

namespace saltus::flow {
namespace {

using input::MapReader;
using queueing::Discipline;
using queueing::Preemption;

constexpr std::int64_t max_states = 1000;

bool reads_variables(const Reader& reader, const Node& node) {
  const Node given = reader.source.scope.resolve(node);
  const auto is_variable = [&](const std::string& word) {
    return reader.source.names.meaning(word) == "variable";
  };
  if (given.is_scalar())
    return std::ranges::any_of(reader.source.scope.words_behind(given), is_variable);
  return given.find("file") == nullptr &&
         std::ranges::any_of(given.entries(), [&](const Entry& entry) {
           return entry.value.is_scalar() &&
                  std::ranges::any_of(reader.source.scope.words_behind(entry.value), is_variable);
         });
}

// As does a table's cell that names a parameter with a timetable.
bool follows_the_run(const Reader& reader, const Node& node) {
  if (reads_variables(reader, node)) return true;
  const expression::Scope& scope = reader.source.scope;
  if (scope.resolve(node).text().find('[') == std::string::npos) return false;
  Diagnostics ignored;
  return !expression::compile(node, scope, ignored).valid();
}

Index read_follower(Reader& reader, const Node& node, const std::string& key) {
  reader.timetables = Reader::Timetables::anywhere;
  const Index formula = reader.formula(node, expression::Want::number, key);
  reader.timetables = Reader::Timetables::nowhere;
  reader.watch(formula, quote(key),
               "to follow the clock, write a timetable, such as {0: 2, 4h: 3}");
  const expression::Expression& expression = reader.plan.expression(formula);
  const auto is_unfit = [](expression::Slot slot) {
    return Reading::of(slot).is_of_resources() || Reading::of(slot).is_of_stocks();
  };
  if (std::ranges::any_of(expression.slots(), is_unfit)) {
    reader.diagnostics.error(
        expression.location(), quote(key) + " can follow variables, but not queues or stocks",
        "let a flow wait for them with 'wait_until', and then 'set' a variable");
  }
  return formula;
}

void read_servers(Reader& reader, const Node& node, ResourcePlan& resource) {
  queueing::Shifts& shifts = resource.rules.shifts;
  if (follows_the_run(reader, node)) {
    resource.servers = read_follower(reader, node, "servers");
    shifts = {.changes = {{0, 0}}, .are_set_in_run = true};
    return;
  }
  const auto timetable = input::read_timetable(
      node, reader.source.scope, reader.origin,
      [&](const Node& value) {
        return modelling::read_count(value, reader.source.scope, reader.diagnostics);
      },
      reader.diagnostics);
  if (!timetable) return;
  shifts.changes.clear();
  for (const auto& [time, servers] : timetable->changes) shifts.changes.push_back({time, servers});
  shifts.period = timetable->period;
}

void read_room(Reader& reader, MapReader& map, ResourcePlan& resource) {
  enum class WhenFull { balk, block, bump };
  queueing::Rules& rules = resource.rules;
  if (const Node* node = map.optional("waiting_room"); node && follows_the_run(reader, *node)) {
    resource.waiting_room = read_follower(reader, *node, "waiting_room");
    rules.waiting_room = queueing::set_in_run;
  } else if (node != nullptr) {
    rules.waiting_room =
        modelling::read_count(*node, reader.source.scope, reader.diagnostics).value_or(unlimited);
  }
  const auto when_full = read_word<WhenFull>(reader, map, "when_full", {"balk", "block", "bump"});
  if (when_full != WhenFull::balk && !map.has("waiting_room")) {
    reader.diagnostics.error(map.location("when_full"), "a queue with no limit is never full",
                             "add 'waiting_room', such as 'waiting_room: 0'");
  }
  rules.blocks = when_full == WhenFull::block && rules.waiting_room < unlimited;
  rules.bumps = when_full == WhenFull::bump;
}

void read_discipline(Reader& reader, MapReader& map, ResourcePlan& resource) {
  queueing::Rules& rules = resource.rules;
  const std::size_t errors = reader.diagnostics.error_count();
  rules.discipline = read_word<Discipline>(
      reader, map, "discipline",
      {"fifo", "lifo", "random", "priority", "shortest", "shared", "round_robin"});
  rules.preemption =
      read_word<Preemption>(reader, map, "preempt", {"none", "resume", "restart", "drop"});
  resource.names_preemption = map.has("preempt");
  const Node* quantum = map.optional("quantum");
  const Node* given = map.optional("discipline");
  resource.names_discipline = given != nullptr;
  if (reader.diagnostics.error_count() > errors) return;

  // Scenarios that compare disciplines share the keys that only some of them need.
  const bool varies = given != nullptr && reader.source.scope.parameter(given->text()) != nullptr;
  const auto needs = [&](std::string_view key, std::string_view discipline) {
    if (varies) return;
    reader.diagnostics.error(map.location(key),
                             fmt::format("'{}' needs the discipline '{}'", key, discipline),
                             fmt::format("add 'discipline: {}', or remove it", discipline));
  };
  if (rules.preemption != Preemption::none && rules.discipline != Discipline::priority) {
    needs("preempt", "priority");
    rules.preemption = Preemption::none;
  }
  if (rules.bumps && rules.discipline != Discipline::priority) {
    if (!varies) {
      reader.diagnostics.error(map.location("when_full"), "'bump' needs the discipline 'priority'",
                               "add 'discipline: priority', or write 'when_full: balk'");
    }
    rules.bumps = false;
  }
  if (quantum != nullptr) {
    const auto time = expression::read_time(*quantum, reader.source.scope, reader.diagnostics,
                                            expression::Sign::positive);
    if (rules.discipline != Discipline::round_robin) return needs("quantum", "round_robin");
    rules.quantum = time.value_or(1);
    if (reader.plan.grid.tick > 0) {
      const detail::Grid<double> ticks{.tick = reader.plan.grid.tick};
      rules.quantum = std::max(ticks.snap(rules.quantum), ticks.tick);
    }
  } else if (rules.discipline == Discipline::round_robin) {
    reader.diagnostics.error(map.location("discipline"), "'round_robin' needs a 'quantum'",
                             "add the length of a turn, such as 'quantum: 10ms'");
  }
}

}  // namespace

ResourceReader::ResourceReader(Reader& reader, std::span<const Entry> entries)
    : reader_(reader), entries_(entries) {
  Plan& plan = reader.plan;
  for (const Entry& entry : entries) {
    Each& each = eaches_.emplace_back(reader, entry);
    const Index first = each.add_to(plan.resources, plan.resource_families, "resource");
    for (Index i = 0; i < each.size(); ++i) {
      plan.resources[first + i].location = entry.key.location();
      plan.resources[first + i].key = each.key_of(i);
    }
  }
}

void ResourceReader::read_properties() {
  std::vector<ResourcePlan>& resources = reader_.plan.resources;
  Index first = 0;
  for (std::size_t i = 0; i < entries_.size(); first += eaches_[i++].size()) {
    const Each& each = eaches_[i];
    const std::size_t formulas = reader_.plan.formulas.size();
    each.for_each([&](Index position) {
      ResourcePlan& resource = resources[first + position];
      if (position == 0 || each.as() || reader_.plan.formulas.size() > formulas)
        return read_one(entries_[i], each, first + position);
      Part own = std::move(static_cast<Part&>(resource));
      resource = resources[first];
      static_cast<Part&>(resource) = std::move(own);
      resource.key = each.key_of(position);
    });
  }
}

void ResourceReader::read_one(const Entry& entry, const Each& each, Index index) {
  Reader& reader = reader_;
  ResourcePlan& resource = reader.plan.resources[index];
  reader.speak_of("resource", resource.name);
  if (entry.value.is_scalar()) {
    reader.diagnostics.error(
        entry.value.location(), "a resource is a map of its properties",
        fmt::format("did you mean '{{servers: {}}}'?", printable(entry.value.text())));
    return;
  }
  queueing::Rules& rules = resource.rules;
  MapReader map(entry.value, "the resource " + entry.key.describe(), reader.diagnostics);
  map.hint_for("capacity",
               "write 'servers' for how many it serves at once, or 'waiting_room' for the places "
               "in its queue");
  for (const char* key : {"for", "patience", "priority", "units", "wrap_up", "setup", "together"}) {
    if (map.has(key))
      map.hint_for(key, fmt::format("'{}' belongs to the step that uses the resource", key));
  }
  if (const Node* node = map.optional("servers")) read_servers(reader, *node, resource);
  read_room(reader, map, resource);
  read_discipline(reader, map, resource);
  // Under processor sharing, the servers that stay take over the work in any case.
  rules.interrupts = read_word<bool>(reader, map, "shift_end", {"finish", "interrupt"}) &&
                     rules.discipline != Discipline::shared && !rules.shifts.is_constant();
  if (const Node* node = map.optional("breakdowns")) read_breakdowns(*node, entry, each, index);
  if (resource.breaks_down() && !resource.has_countable_servers()) {
    reader.diagnostics.error(map.optional("breakdowns")->location(),
                             "each server breaks down by itself, so there must be a number of them",
                             fmt::format("give 'servers' of at most {}", max_told_apart));
  }
  if (const Node* node = map.optional("target")) {
    rules.target = expression::read_time(*node, reader.source.scope, reader.diagnostics);
  }
  if (const Node* node = map.optional("states")) {
    resource.states = static_cast<Index>(
        expression::read_whole(*node, reader.source.scope, reader.diagnostics, 0, max_states)
            .value_or(0));
  }
  map.allow({"each", "as"});
  map.finish();
}

}  // namespace saltus::flow
