#include <fmt/core.h>

#include "base/text.hpp"
#include "expression/values.hpp"
#include "modelling/arrivals.hpp"
#include "models/flow/read/reader.hpp"

namespace saltus::flow {
namespace {

using input::MapReader;
using queueing::Discipline;
using queueing::Preemption;

constexpr double max_that_break_down = 1'000'000;
constexpr std::int64_t max_states = 1000;

// One of `words`, as an enumerator of the same position. A parameter may hold the word.
template <class Choice>
Choice read_word(Reader& reader, MapReader& map, std::string_view key,
                 const std::vector<std::string>& words) {
  const Node* node = map.optional(key);
  if (node == nullptr) return Choice{};
  return static_cast<Choice>(
      input::read_choice(reader.source.scope.resolve(*node), words, reader.diagnostics)
          .value_or(0));
}

bool is_unlimited(Reader& reader, const Node& node) {
  const std::string word = fold(reader.source.scope.resolve(node).text());
  return word == "unlimited";
}

void read_servers(Reader& reader, const Node& node, queueing::Shifts& shifts) {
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

void read_discipline(Reader& reader, MapReader& map, ResourcePlan& resource) {
  queueing::Rules& rules = resource.rules;
  const std::size_t errors = reader.diagnostics.error_count();
  rules.discipline = read_word<Discipline>(
      reader, map, "discipline",
      {"fifo", "lifo", "random", "priority", "shortest", "shared", "round_robin"});
  rules.preemption = read_word<Preemption>(reader, map, "preempt", {"none", "resume", "restart"});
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

void read_breakdowns(Reader& reader, const Node& node, ResourcePlan& resource) {
  MapReader map(reader.source.scope.resolve(node), "the 'breakdowns' of " + quote(resource.name),
                reader.diagnostics);
  const Node* after = map.required("after");
  const Node* repair = map.required("repair");
  const bool counts_busy_time = read_word<bool>(reader, map, "counts", {"clock", "busy"});
  map.finish();
  if (after == nullptr || repair == nullptr) return;
  resource.breakdowns = {reader.formula(*after, expression::Want::duration, "breakdowns/after"),
                         reader.formula(*repair, expression::Want::duration, "breakdowns/repair"),
                         counts_busy_time};
  if (reader.plan.constant(resource.breakdowns->after, 1) == 0) {
    reader.diagnostics.error(reader.plan.expression(resource.breakdowns->after).location(),
                             "servers that fail after no time can never work",
                             "give 'after' a time above 0");
  }
  for (const Index formula : {resource.breakdowns->after, resource.breakdowns->repair}) {
    const expression::Expression& expression = reader.plan.expression(formula);
    for (const expression::Slot slot : expression.slots()) {
      const Reading::Kind kind = Reading::of(slot).kind;
      if (kind != Reading::Kind::queue && kind != Reading::Kind::busy) continue;
      reader.diagnostics.error(expression.location(), "breakdowns cannot read queue() or busy()",
                               "they may read parameters, variables, stocks and 'now'");
    }
  }
  if (resource.rules.shifts.max() > max_that_break_down) {
    reader.diagnostics.error(node.location(),
                             "each server breaks down by itself, so there must be a number of them",
                             fmt::format("give 'servers' of at most {}", max_that_break_down));
  }
}

}  // namespace

void read_resource(Reader& reader, const Entry& entry) {
  ResourcePlan& resource = reader.plan.resources.emplace_back();
  resource.name = entry.key.text();
  resource.location = entry.key.location();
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
  for (const char* key : {"for", "patience", "priority", "units", "wrap_up"})
    map.hint_for(key, fmt::format("'{}' belongs to the step that uses the resource", key));
  if (const Node* node = map.optional("servers")) read_servers(reader, *node, rules.shifts);
  if (const Node* node = map.optional("waiting_room")) {
    rules.waiting_room =
        modelling::read_count(*node, reader.source.scope, reader.diagnostics).value_or(unlimited);
  }
  rules.blocks = read_word<bool>(reader, map, "when_full", {"balk", "block"});
  if (rules.blocks && !map.has("waiting_room")) {
    reader.diagnostics.error(map.location("when_full"), "a queue with no limit is never full",
                             "add 'waiting_room', such as 'waiting_room: 0'");
  }
  rules.blocks = rules.blocks && rules.waiting_room < unlimited;
  read_discipline(reader, map, resource);
  // Under processor sharing, the servers that stay take over the work in any case.
  rules.interrupts = read_word<bool>(reader, map, "shift_end", {"finish", "interrupt"}) &&
                     rules.discipline != Discipline::shared && !rules.shifts.is_constant();
  if (const Node* node = map.optional("breakdowns")) read_breakdowns(reader, *node, resource);
  if (const Node* node = map.optional("target")) {
    rules.target = expression::read_time(*node, reader.source.scope, reader.diagnostics);
  }
  if (const Node* node = map.optional("states")) {
    resource.states = static_cast<Index>(
        expression::read_whole(*node, reader.source.scope, reader.diagnostics, 0, max_states)
            .value_or(0));
  }
  map.finish();
}

void read_stock(Reader& reader, const Entry& entry) {
  StockPlan& stock = reader.plan.stocks.emplace_back();
  stock.name = entry.key.text();
  const auto read_amount = [&](const Node& node) {
    return expression::read_number(node, reader.source.scope, reader.diagnostics,
                                   expression::Sign::not_negative);
  };
  MapReader map(entry.value, "the stock " + entry.key.describe(), reader.diagnostics);
  if (const Node* node = map.optional("initial")) stock.initial = read_amount(*node).value_or(0);
  if (const Node* node = map.optional("capacity"); node && !is_unlimited(reader, *node)) {
    stock.capacity = read_amount(*node).value_or(unlimited);
  }
  map.finish();
  if (stock.initial > stock.capacity) {
    reader.diagnostics.error(map.location("initial"),
                             fmt::format("the initial level, {}, is above the capacity, {}",
                                         stock.initial, stock.capacity));
  }
}

}  // namespace saltus::flow
