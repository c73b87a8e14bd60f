#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "base/text.hpp"
#include "expression/evaluator.hpp"
#include "expression/values.hpp"
#include "models/circuit/read/reader.hpp"

namespace saltus::circuit {
namespace {

// A tick that is not given is at most this share of a random delay's mean,
constexpr double share_of_random_delay = 1e-3;
// and is refined no further once it is within this share of the model's shortest span of time.
constexpr double share_of_shortest_time = 1e-6;

using DelayNodes = std::array<const Node*, timed_types>;

/// Its mean, or if that is not known, that of some draws.
double typical_value(const expression::Expression& expression, Diagnostics& diagnostics) {
  if (const auto mean = expression.mean(); mean && std::isfinite(*mean)) return *mean;
  if (!expression.valid()) return 0;
  constexpr int draws = 1000;
  expression::Evaluator draw(expression, 0, 0, false, "typical delay");
  double sum = 0;
  try {
    for (int count = 0; count < draws; ++count) sum += draw();
  } catch (const expression::EvaluationError& error) {
    diagnostics.error(expression.location(), error.what());
  }
  return std::isfinite(sum) ? sum / draws : 0;
}

Delay read_delay(Reader& reader, const Node& node) {
  Delay delay{
      expression::compile(node, reader.scope, reader.diagnostics, expression::Want::duration)};
  delay.typical = typical_value(delay.expression, reader.diagnostics);
  delay.text = reader.scope.resolve(node).text();
  return delay;
}

DelayNodes delays_by_type(Reader& reader, const Node& map) {
  DelayNodes nodes{};
  for (const auto& [key, value] : map.entries()) {
    if (key.text() == "other") continue;
    const std::optional<GateType> type = parse_gate_type(key.text());
    if (!type || !is_timed(*type)) {
      std::vector<std::string> words = timed_type_names();
      words.emplace_back("other");
      const bool is_a_wire = reader.plan.netlist->find(key.text()).has_value();
      reader.diagnostics.error(
          key.location(), key.describe() + " is not a type of gate",
          is_a_wire ? "a delay belongs to a type, such as AND, and not to a single gate"
                    : suggest(key.text(), words));
    } else if (std::exchange(nodes[index(*type)], &value) != nullptr) {
      reader.diagnostics.error(key.location(),
                               fmt::format("the delay of {} is given twice", name(*type)));
    }
  }
  std::ranges::replace(nodes, nullptr, map.find("other"));
  return nodes;
}

Ticks fitting_ticks(const Reader& reader) {
  const Plan& plan = reader.plan;
  std::vector<double> times = plan.stimulus.vectors->times;
  double shortest = 1;
  for (std::size_t vector = 0; vector < times.size(); ++vector) {
    const double gap = times[vector] - (vector > 0 ? times[vector - 1] : 0);
    if (gap > 0) shortest = std::min(shortest, gap);
  }
  for (const Located<double>& length : reader.lengths) {
    times.push_back(length.value);
    shortest = std::min(shortest, length.value);
  }
  times.push_back(plan.clock_period / 2);
  // Random delays are rounded to the tick, so with those it must not depend on the unit.
  const auto is_random = [](const Delay& delay) {
    return delay.expression.is_random() && delay.typical > 0;
  };
  const bool has_random = std::ranges::any_of(plan.delays, is_random);
  double coarsest = has_random ? convert(1, TimeUnit::seconds, plan.time_unit) : 1;
  for (const Delay& delay : plan.delays) {
    if (is_random(delay)) coarsest = std::min(coarsest, share_of_random_delay * delay.typical);
  }
  const double finest = std::min(coarsest, share_of_shortest_time * shortest);
  return Ticks::fitting(times, finest, coarsest, plan.time_unit);
}

void check_against_tick(const Reader& reader) {
  const Plan& plan = reader.plan;
  const std::string tick = plan.describe_time(plan.ticks.time(1));
  const auto check_reach = [&](double time, const Location& where) {
    if (plan.ticks.nearest(time) <= last_tick) return;
    reader.diagnostics.error(
        where,
        fmt::format("{} is more than the clock can count, which is 10^14 ticks of {}",
                    plan.describe_time(time), tick),
        "set a longer 'tick' under 'run'");
  };
  for (const auto& [length, where] : reader.lengths) {
    check_reach(length, where);
    if (plan.ticks.nearest(length) > 0) continue;
    reader.diagnostics.error(
        where,
        fmt::format("{} rounds to nothing with a tick of {}", plan.describe_time(length), tick),
        "set a shorter 'tick' under 'run'");
  }
  const input::MapReader& root = reader.source.root;
  const std::vector<double>& times = plan.stimulus.vectors->times;
  if (!times.empty()) check_reach(times.back(), root.location("stimulus"));
  const RunKeys& run = reader.source.run;
  const bool is_endless = plan.clock_period > 0 || plan.stimulus.laps == Stimulus::unlimited;
  if (is_endless && run.duration && !run.has_max_events) {
    check_reach(run.duration->value + (run.warmup ? run.warmup->value : 0), run.duration->location);
  }
  const Tick period = plan.ticks.nearest(plan.clock_period);
  if (period > 0 && period < 2 * std::max<Tick>(plan.time_step, 1)) {
    reader.diagnostics.error(
        root.location("clock"),
        fmt::format("the clock needs at least two {} for each period, to rise and to fall",
                    plan.time_step > 0 ? "time steps" : "ticks"));
  }
}

}  // namespace

double read_length(Reader& reader, const Node& node) {
  const auto length =
      expression::read_time(node, reader.scope, reader.diagnostics, expression::Sign::positive);
  if (length) reader.lengths.push_back({*length, node.location()});
  return length.value_or(0);
}

void read_delays(Reader& reader, const Node* delay) {
  const Node given = delay != nullptr ? reader.scope.resolve(*delay)
                                      : Node::scalar("1", reader.source.root.location("delay"));
  const std::size_t errors = reader.diagnostics.error_count();
  DelayNodes nodes{};
  nodes.fill(&given);
  if (given.is_map()) nodes = delays_by_type(reader, given);
  std::vector<std::string> lacking;
  for (std::size_t type = 0; type < timed_types; ++type) {
    const std::vector<GateType>& types = reader.plan.netlist->types;
    const bool is_used = std::ranges::find(types, GateType(type)) != types.end();
    if (nodes[type] == nullptr) {
      if (is_used) lacking.emplace_back(name(GateType(type)));
      continue;
    }
    const Delay read = read_delay(reader, *nodes[type]);
    if (!is_used) continue;
    reader.plan.delays[type] = read;
    if (read.expression.constant() > 0) {
      reader.lengths.push_back({read.typical, nodes[type]->location()});
    }
  }
  if (lacking.empty() || reader.diagnostics.error_count() > errors) return;
  reader.diagnostics.error(given.location(), "no delay is given for " + list_words(lacking, "and"),
                           "give each type in the circuit its own, or the rest one as 'other: 1'");
}

void read_clock(Reader& reader, const Node* clock) {
  Plan& plan = reader.plan;
  const Netlist& netlist = *plan.netlist;
  if (clock == nullptr) {
    if (netlist.flip_flops.empty()) return;
    reader.diagnostics.error(netlist.locate(netlist.flip_flops.front()),
                             "this flip-flop needs a clock",
                             "give the model the clock's period, as in 'clock: 10'");
    return;
  }
  if (reader.scope.resolve(*clock).is_map()) {
    reader.diagnostics.error(clock->location(), "expected the clock's period, but found a map",
                             "write it as 'clock: 10'");
    return;
  }
  const double period = read_length(reader, *clock);
  if (netlist.flip_flops.empty()) {
    reader.diagnostics.warning(clock->location(), "unused_clock",
                               "the clock has no effect: the circuit has no DFF",
                               "to drive an input as a clock, use a stimulus with 'repeat'");
    return;
  }
  plan.clock_period = period;
  plan.clock_name = "clock";
  while (netlist.find(plan.clock_name) || reader.source.names.meaning(plan.clock_name) == "bus") {
    plan.clock_name += '_';
  }
}

void choose_ticks(Reader& reader) {
  const RunKeys& run = reader.source.run;
  Plan& plan = reader.plan;
  if (run.time_step) reader.lengths.push_back(*run.time_step);
  plan.has_own_tick = run.tick.has_value();
  plan.ticks = run.tick ? Ticks(run.tick->value) : fitting_ticks(reader);
  if (run.time_step) plan.time_step = plan.ticks.nearest(run.time_step->value);
  check_against_tick(reader);
}

}  // namespace saltus::circuit
