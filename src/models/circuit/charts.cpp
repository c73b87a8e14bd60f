#include "models/circuit/charts.hpp"

#include <algorithm>

namespace saltus::circuit {
namespace {

/// With a stimulus no longer than this, and so few results, what comes out matters most.
constexpr std::size_t max_vectors_of_a_trial = 16;
constexpr std::size_t max_finals_in_headlines = 2;

std::vector<std::string> choose_headlines(const Plan& plan, std::span<const Metric> metrics) {
  std::vector<std::string> headlines;
  for (const Metric& metric : metrics) {
    if (metric.shown == Shown::always && metric.name.ends_with(".final"))
      headlines.push_back(metric.name);
  }
  const bool is_a_trial = plan.clock_period == 0 && plan.stimulus.laps == 1 &&
                          plan.stimulus.vectors->times.size() <= max_vectors_of_a_trial;
  if (!is_a_trial || headlines.empty() || headlines.size() > max_finals_in_headlines) {
    return {"settling.max", "settling.mean", "glitches.total"};
  }
  headlines.insert(headlines.end(), {"settling.max", "glitches.total"});
  return headlines;
}

Diagram::Shape shape_of(GateType type) {
  if (type == GateType::flip_flop) return Diagram::Shape::store;
  return is_combinational(type) ? Diagram::Shape::step : Diagram::Shape::source;
}

Diagram draw_circuit(const Netlist& netlist) {
  Diagram diagram;
  for (Wire wire = 0; wire < netlist.size(); ++wire) {
    const GateType type = netlist.types[wire];
    diagram.nodes.push_back({netlist.names[wire], shape_of(type),
                             std::string(type == GateType::input ? "" : name(type))});
    std::vector<Wire> sources(netlist.sources[wire].begin(), netlist.sources[wire].end());
    std::ranges::sort(sources);
    sources.erase(std::unique(sources.begin(), sources.end()), sources.end());
    for (const Wire source : sources) diagram.edges.push_back({source, wire});
  }
  for (const Wire wire : netlist.outputs) {
    diagram.nodes[wire].shape = Diagram::Shape::station;
    diagram.nodes[wire].metrics = {netlist.names[wire] + ".glitches"};
  }
  return diagram;
}

}  // namespace

ChartPlan plan_charts(const Plan& plan, std::span<const Metric> metrics) {
  const Netlist& netlist = *plan.netlist;
  ChartPlan charts{.headlines = choose_headlines(plan, metrics)};
  charts.series.push_back(
      {.name = "changes",
       .group = "circuit",
       .chart = "Switching activity",
       .label = "Changes of all gates",
       .kind = SeriesPlan::Kind::count,
       .quantity = Quantity::count,
       .step = plan.clock_period > 0 ? plan.clock_period : plan.stimulus.period});
  charts.spreads.push_back({.name = "settling", .group = "circuit", .label = "Settling time"});
  if (plan.clock_period > 0) charts.spreads.back().target = plan.clock_period;
  if (netlist.outputs.size() > 1) {
    Ranking& ranking = charts.rankings.emplace_back(Ranking{"Outputs with the most glitches"});
    for (const Wire wire : netlist.outputs) {
      const std::string& name = netlist.names[wire];
      ranking.entries.push_back({name, {name + ".glitches", name + ".rises"}});
    }
  }
  if (netlist.size() <= max_wires_drawn) charts.diagram = draw_circuit(netlist);
  return charts;
}

}  // namespace saltus::circuit
