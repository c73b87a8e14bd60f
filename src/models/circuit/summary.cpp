#include "models/circuit/summary.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <string>

namespace saltus::circuit {
namespace {

/// Of a longer path, only the two ends are listed.
constexpr std::size_t max_path_rows = 16;

std::string describe_stimulus(const Plan& plan) {
  const Stimulus& stimulus = plan.stimulus;
  const std::vector<double>& times = stimulus.vectors->times;
  if (times.empty()) return "none";
  if (stimulus.laps == Stimulus::unlimited) {
    return fmt::format("{} every {}, without end", times.size(),
                       plan.describe_time(stimulus.period));
  }
  const double last = static_cast<double>(stimulus.laps - 1) * stimulus.period + times.back();
  return fmt::format("{}, the last at {}", stimulus.laps * std::ssize(times),
                     plan.describe_time(last));
}

SummaryTable circuit_table(const Plan& plan) {
  const Netlist& netlist = *plan.netlist;
  SummaryTable table{"Circuit"};
  const auto count = [&](const char* what, auto number) {
    if (number > 0) table.rows.push_back({what, std::to_string(number)});
  };
  count("Inputs", netlist.inputs.size());
  count("Outputs", netlist.outputs.size());
  count("Gates", std::ranges::count_if(netlist.types, is_combinational));
  count("Flip-flops", netlist.flip_flops.size());
  count("Loops of gates", netlist.loops.size());
  if (netlist.loops.size() == 0) count("Levels of gates", netlist.depth);
  if (plan.clock_period > 0)
    table.rows.push_back({"Clock period", plan.describe_time(plan.clock_period)});
  table.rows.push_back({"Vectors", describe_stimulus(plan)});
  table.rows.push_back({"Delays", plan.transport ? "transport" : "inertial"});
  table.rows.push_back({"Tick", plan.describe_time(plan.ticks.time(1))});
  return table;
}

/// A fixed delay as the tick has rounded it, or a random one's mean.
double delay_of(const Plan& plan, GateType type) {
  if (!is_timed(type)) return 0;
  const Delay& delay = plan.delays[index(type)];
  return delay.expression.is_random() ? delay.typical
                                      : plan.ticks.time(plan.ticks.nearest(delay.typical));
}

SummaryTable gate_table(const Plan& plan) {
  SummaryTable table{"Gates", {"type", "count", "delay"}};
  for (std::size_t type = 0; type < timed_types; ++type) {
    const auto count = std::ranges::count(plan.netlist->types, GateType(type));
    if (count == 0) continue;
    const Delay& delay = plan.delays[type];
    table.rows.push_back({std::string(name(GateType(type))), std::to_string(count),
                          delay.expression.is_random()
                              ? delay.text + (plan.jitter ? ", for each change" : ", for each gate")
                              : plan.describe_time(delay_of(plan, GateType(type)))});
  }
  return table;
}

SummaryTable bus_table(const Plan& plan) {
  SummaryTable table{"Buses", {"bus", "wires", "least significant", "most significant"}};
  for (const auto& [name, wires] : plan.buses) {
    table.rows.push_back({name, std::to_string(wires.size()), plan.netlist->names[wires.front()],
                          plan.netlist->names[wires.back()]});
  }
  return table;
}

/// For a circuit with no loops. With fixed delays, no step takes longer to settle.
SummaryTable path_table(const Plan& plan) {
  const Netlist& netlist = *plan.netlist;
  std::vector<double> arrivals(netlist.size());
  const auto arrival = [&](Wire wire) { return arrivals[wire]; };
  const auto latest_source = [&](Wire wire) {
    return is_combinational(netlist.types[wire])
               ? std::ranges::max(netlist.sources[wire], {}, arrival)
               : none;
  };
  for (const Wire wire : netlist.order) {
    const Wire source = latest_source(wire);
    arrivals[wire] = (source != none ? arrivals[source] : 0) + delay_of(plan, netlist.types[wire]);
  }
  std::vector<Wire> path;
  for (Wire wire = std::ranges::max(netlist.order, {}, arrival); wire != none;
       wire = latest_source(wire)) {
    path.push_back(wire);
  }
  std::ranges::reverse(path);

  const auto is_random = [](const Delay& delay) { return delay.expression.is_random(); };
  SummaryTable table{
      std::ranges::any_of(plan.delays, is_random) ? "Longest path, by mean delays" : "Longest path",
      {"wire", "driver", "changes by"}};
  for (std::size_t place = 0; place < path.size(); ++place) {
    if (path.size() > max_path_rows + 1 && place == max_path_rows / 2) {
      table.rows.push_back({fmt::format("({} more)", path.size() - max_path_rows), "", ""});
      place += path.size() - max_path_rows;
    }
    const Wire wire = path[place];
    table.rows.push_back({netlist.names[wire], std::string(name(netlist.types[wire])),
                          fmt::format("{:.9g} {}", arrivals[wire], unit_symbol(plan.time_unit))});
  }
  return table;
}

}  // namespace

std::vector<SummaryTable> summarize(const Plan& plan) {
  std::vector<SummaryTable> tables{circuit_table(plan), gate_table(plan), bus_table(plan)};
  if (plan.netlist->loops.size() == 0) tables.push_back(path_table(plan));
  std::erase_if(tables, [](const SummaryTable& table) { return table.rows.empty(); });
  return tables;
}

}  // namespace saltus::circuit
