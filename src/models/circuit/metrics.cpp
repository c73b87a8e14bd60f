#include "models/circuit/metrics.hpp"

#include <algorithm>
#include <string>
#include <utility>

#include "modelling/sample_statistics.hpp"
#include "models/circuit/bits.hpp"
#include "models/circuit/run/gates.hpp"
#include "models/circuit/run/statistics.hpp"

namespace saltus::circuit {
namespace {

/// With more outputs than this outside buses, the short table leaves them all out.
constexpr std::size_t max_outputs_shown = 8;

template <class Get>
Gauges::Read count_of(Get get) {
  return [get](const Gates&, const Statistics& all) { return static_cast<double>(get(all)); };
}

void add_settling(Gauges& gauges, const Plan& plan) {
  using Kind = modelling::SampleStatistic::Kind;
  const bool goes_on = plan.stimulus.laps == Stimulus::unlimited || plan.clock_period > 0;
  gauges.pool_next([](Pool& pool, std::size_t first, const Gates&, const Statistics& all) {
    modelling::pool_sample(pool, first, all.settling_times());
  });
  gauges.read_next(
      [](std::span<std::optional<double>> values, const Gates&, const Statistics& all) {
        modelling::measure_sample(values, all.settling_times());
      });
  for (const modelling::SampleStatistic& statistic : modelling::sample_statistics) {
    gauges.add({"settling." + statistic.name(), "circuit",
                statistic.label("settling time", Quantity::time), Quantity::time, Better::lower,
                statistic.kind == Kind::percentile ? Shown::on_request : Shown::always,
                statistic.kind == Kind::mean && goes_on},
               {});
  }
}

void add_totals(Gauges& gauges) {
  gauges.add({"settling.overruns", "circuit", "Disturbed while switching", Quantity::count,
              Better::lower, Shown::unless_zero},
             count_of([](const Statistics& all) { return all.overruns(); }));
  gauges.add({"glitches.total", "circuit", "Glitches on outputs", Quantity::count, Better::lower},
             count_of([](const Statistics& all) { return all.glitches(); }));
  gauges.add({"changes.total", "circuit", "Changes of all gates", Quantity::count},
             count_of([](const Statistics& all) { return all.changes(); }));
}

void add_final(Gauges& gauges, const std::string& name, std::span<const Wire> wires, Shown shown) {
  gauges.add({name + ".final", name, "Final value", Quantity::number, Better::neither, shown},
             [wires](const Gates& gates, const Statistics&) {
               return bits_to_number(gates.values(wires));
             });
}

void add_output(Gauges& gauges, const Netlist& netlist, std::size_t place, Shown shown) {
  const Wire& wire = netlist.outputs[place];
  const std::string& name = netlist.names[wire];
  add_final(gauges, name, {&wire, 1}, shown);
  gauges.add({name + ".rises", name, "Rises", Quantity::count, Better::neither, shown},
             count_of([place](const Statistics& all) { return all.output(place).rises; }));
  gauges.add({name + ".falls", name, "Falls", Quantity::count, Better::neither, Shown::on_request},
             count_of([place](const Statistics& all) { return all.output(place).falls; }));
  gauges.add({name + ".glitches", name, "Glitches", Quantity::count, Better::lower,
              shown == Shown::always ? Shown::unless_zero : shown},
             count_of([place](const Statistics& all) { return all.output(place).glitches; }));
}

}  // namespace

Gauges make_gauges(const Plan& plan) {
  const Netlist& netlist = *plan.netlist;
  Gauges gauges;
  add_settling(gauges, plan);
  add_totals(gauges);
  std::vector<bool> is_in_bus(netlist.size());
  for (const Bus& bus : plan.buses) {
    const auto is_input = [&](Wire wire) { return netlist.types[wire] == GateType::input; };
    const bool is_answer = !std::ranges::all_of(bus.wires, is_input);
    add_final(gauges, bus.name, bus.wires, is_answer ? Shown::always : Shown::on_request);
    for (const Wire wire : bus.wires) is_in_bus[wire] = true;
  }
  const auto is_loose = [&](Wire wire) { return !is_in_bus[wire]; };
  const bool are_few =
      std::cmp_less_equal(std::ranges::count_if(netlist.outputs, is_loose), max_outputs_shown);
  for (std::size_t place = 0; place < netlist.outputs.size(); ++place) {
    const bool is_shown = are_few && is_loose(netlist.outputs[place]);
    add_output(gauges, netlist, place, is_shown ? Shown::always : Shown::on_request);
  }
  return gauges;
}

}  // namespace saltus::circuit
