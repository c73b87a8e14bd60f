#include "models/circuit/run/findings.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/text.hpp"
#include "models/circuit/bits.hpp"

namespace saltus::circuit {
namespace {

/// Follows unknown values back from these wires to where they come from.
std::string why_unknown(const Netlist& netlist, const Gates& gates, std::vector<Wire> wires) {
  std::vector<bool> is_reached(netlist.size());
  for (std::size_t next = 0; next < wires.size(); ++next) {
    for (const Wire source : netlist.sources[wires[next]]) {
      if (is_reached[source] || gates.value(source) != Logic::unknown) continue;
      is_reached[source] = true;
      wires.push_back(source);
    }
  }
  const auto first = [&](auto test) {
    const auto found = std::ranges::find_if(wires, test);
    return found != wires.end() ? quote(netlist.names[*found]) : "";
  };
  const auto first_of = [&](GateType type) {
    return first([&](Wire wire) { return netlist.types[wire] == type; });
  };
  if (const std::string name = first_of(GateType::input); !name.empty()) {
    return fmt::format("So is the input {}: set it in the stimulus.", name);
  }
  if (const std::string name = first_of(GateType::flip_flop); !name.empty()) {
    return fmt::format("So is the flip-flop {}: reset it, or give it a value with 'initial'.",
                       name);
  }
  const std::string name = first([&](Wire wire) { return netlist.loop_of[wire] != none; });
  if (name.empty()) return "The inputs have not had time to get through.";
  return fmt::format("So is the loop through {}, until an input forces a value on it.", name);
}

void warn_of_unknowns(const Plan& plan, const Gates& gates, std::vector<Warning>& warnings) {
  const Netlist& netlist = *plan.netlist;
  std::vector<Wire> unknown = netlist.outputs;
  std::erase_if(unknown, [&](Wire wire) { return gates.value(wire) != Logic::unknown; });
  if (unknown.empty()) return;
  warnings.push_back(
      {"unknown_output", "",
       fmt::format("{} {} unknown at the end. {}", netlist.list(unknown),
                   unknown.size() == 1 ? "is" : "are", why_unknown(netlist, gates, unknown))});
}

void warn_of_wide_buses(const Plan& plan, const Gates& gates, std::vector<Warning>& warnings) {
  for (const Bus& bus : plan.buses) {
    const std::vector<Logic> bits = gates.values(bus.wires);
    if (!is_known(bits) || bits_to_number(bits)) continue;
    warnings.push_back(
        {"wide_bus", bus.name,
         fmt::format(
             "{0} ends as {1}. A result is exact only below 2^53, so {0}.final is left out: "
             "read the value as several buses of up to 53 wires.",
             bus.name, bits_to_text(bits))});
  }
}

}  // namespace

std::vector<Warning> review_the_end(const Plan& plan, const Gates& gates,
                                    const Statistics& statistics, Tick end) {
  std::vector<Warning> warnings;
  // A run often ends on a clock edge or a vector, and what those set off belongs to the next cycle.
  if (const auto since = statistics.switching_since(); since && *since < end) {
    warnings.push_back(
        {"unsettled", "",
         fmt::format(
             "The circuit was still switching when the run ended, as it had been since {}. "
             "Final values are those of that moment, and that settling time is not counted.",
             plan.describe_time(plan.ticks.time(*since)))});
  }
  warn_of_unknowns(plan, gates, warnings);
  warn_of_wide_buses(plan, gates, warnings);
  if (plan.has_own_tick && gates.lost_a_delay()) {
    warnings.push_back(
        {"coarse_tick", "",
         fmt::format("Some random delays rounded to nothing with a tick of {}. Set a "
                     "shorter one, or leave it out.",
                     plan.describe_time(plan.ticks.time(1)))});
  }
  return warnings;
}

}  // namespace saltus::circuit
