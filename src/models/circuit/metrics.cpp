#include "models/circuit/metrics.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <string>
#include <utility>

#include "models/circuit/bits.hpp"
#include "models/circuit/run/gates.hpp"
#include "models/circuit/run/statistics.hpp"

namespace saltus::circuit {
namespace {

/// With more outputs than this outside buses, the short table leaves them all out.
constexpr std::size_t max_outputs_shown = 8;

void add_gauge(Gauges& gauges, Metric metric, Gauges::Read read) {
  gauges.metrics.push_back(std::move(metric));
  gauges.reads.push_back(std::move(read));
}

template <class Get>
Gauges::Read count_of(Get get) {
  return [get](const Gates&, const Statistics& all) { return static_cast<double>(get(all)); };
}

void add_settling(Gauges& gauges, const Plan& plan) {
  const auto add = [&](const std::string& statistic, const std::string& label, Shown shown,
                       auto get) {
    add_gauge(gauges,
              {"settling." + statistic, "circuit", label + " settling time", Quantity::time,
               Better::lower, shown},
              [get](const Gates&, const Statistics& all) { return get(all.settling_times()); });
  };
  add("mean", "Mean", Shown::always, [](const Histogram& times) { return times.mean(); });
  gauges.metrics.back().steady_average =
      plan.stimulus.laps == Stimulus::unlimited || plan.clock_period > 0;
  for (const int percent : {50, 90, 95, 99}) {
    add(fmt::format("p{}", percent),
        percent == 50 ? "Median" : fmt::format("{}th percentile", percent), Shown::on_request,
        [percent](const Histogram& times) { return times.quantile(percent / 100.0); });
  }
  add("max", "Longest", Shown::always, [](const Histogram& times) { return times.max(); });
}

void add_totals(Gauges& gauges) {
  add_gauge(gauges,
            {"settling.overruns", "circuit", "Disturbed while switching", Quantity::count,
             Better::lower, Shown::unless_zero},
            count_of([](const Statistics& all) { return all.overruns(); }));
  add_gauge(gauges,
            {"glitches.total", "circuit", "Glitches on outputs", Quantity::count, Better::lower},
            count_of([](const Statistics& all) { return all.glitches(); }));
  add_gauge(gauges, {"changes.total", "circuit", "Changes of all gates", Quantity::count},
            count_of([](const Statistics& all) { return all.changes(); }));
}

void add_final(Gauges& gauges, const std::string& name, std::span<const Wire> wires, Shown shown) {
  add_gauge(gauges,
            {name + ".final", name, "Final value", Quantity::number, Better::neither, shown},
            [wires](const Gates& gates, const Statistics&) {
              return bits_to_number(gates.values(wires));
            });
}

void add_output(Gauges& gauges, const Netlist& netlist, std::size_t place, Shown shown) {
  const Wire& wire = netlist.outputs[place];
  const std::string& name = netlist.names[wire];
  add_final(gauges, name, {&wire, 1}, shown);
  add_gauge(gauges, {name + ".rises", name, "Rises", Quantity::count, Better::neither, shown},
            count_of([place](const Statistics& all) { return all.output(place).rises; }));
  add_gauge(gauges,
            {name + ".falls", name, "Falls", Quantity::count, Better::neither, Shown::on_request},
            count_of([place](const Statistics& all) { return all.output(place).falls; }));
  add_gauge(gauges,
            {name + ".glitches", name, "Glitches", Quantity::count, Better::lower,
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
