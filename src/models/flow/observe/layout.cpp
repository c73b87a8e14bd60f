#include "models/flow/observe/layout.hpp"

#include <algorithm>
#include <string>
#include <utility>

#include "modelling/queue_charts.hpp"
#include "models/flow/analysis/findings.hpp"
#include "models/flow/observe/diagram.hpp"
#include "models/flow/observe/headlines.hpp"

namespace saltus::flow {
namespace {

/// Of each kind of part, only so many get charts of their own.
constexpr std::size_t max_charted_parts = 200;
constexpr Index states_from_theory = 60;

template <class Item>
Index append_to(std::vector<Item>& items, Item item) {
  items.push_back(std::move(item));
  return static_cast<Index>(items.size() - 1);
}

template <class Item>
std::vector<Item> charted_among(std::vector<Item> items) {
  while (items.size() > max_charted_parts) items.pop_back();
  return items;
}

/// Empty if the members differ in it.
std::optional<double> common_target(const ShownResource& station) {
  const std::optional<double> first = station.members[0].rules.target;
  const auto agrees = [&](const ResourcePlan& member) { return member.rules.target == first; };
  return std::ranges::all_of(station.members, agrees) ? first : std::nullopt;
}

ChartLayout::StationPlaces lay_out(ChartLayout& layout, const Plan& plan,
                                   const ShownResource& station) {
  const modelling::ResourceCharts charts(station.name, common_target(station));
  ChartLayout::StationPlaces places{station};
  const auto add = [&](SeriesPlan series) { return append_to(layout.series, std::move(series)); };
  if (station.can_queue) places.queue = add(charts.queue);
  places.busy = add(charts.busy);
  if (station.has_limit()) places.on_duty = add(charts.on_duty);
  if (station.can_queue) {
    places.wait = add(charts.wait);
    if (plan.clock) {
      SeriesPlan wait = charts.wait;
      wait.name += "_by_hour";
      wait.chart = "Wait, by hour of day";
      wait.step = convert(1, TimeUnit::hours, plan.time_unit);
      wait.cycle = convert(1, TimeUnit::days, plan.time_unit);
      places.wait_by_hour = add(wait);
    }
    places.waits = append_to(layout.spreads, charts.waits);
  }
  places.present = append_to(layout.spreads, charts.present);
  return places;
}

const Metric& metric_named(const std::vector<Metric>& metrics, const std::string& name) {
  return *std::ranges::find(metrics, name, &Metric::name);
}

void add_exact_states(ChartLayout& layout, const Plan& plan, const std::vector<Metric>& metrics) {
  const analysis::Findings findings(plan);
  for (const ChartLayout::StationPlaces& places : layout.stations) {
    const ShownResource& station = places.station;
    // The metrics have exact values only if the run is one that they apply to.
    const auto& known = findings.stations[station.first];
    if (station.members.size() > 1 || !known || !known->states ||
        !metric_named(metrics, station.members[0].name + ".queue.mean").exact) {
      continue;
    }
    std::vector<double> exact =
        known->states(std::max(states_from_theory, station.members[0].states));
    double total = 0;
    for (const double chance : exact) total += chance;
    if (total > 0.9) layout.spreads[places.present].exact = std::move(exact);
  }
}

}  // namespace

ChartLayout::ChartLayout(const Plan& model)
    : station_of(model.resources.size(), none), records(model.records.size(), none) {
  for (const ShownResource& station : charted_among(stations_of(model))) {
    std::fill_n(station_of.begin() + station.first, station.members.size(),
                append_to(stations, lay_out(*this, model, station)));
  }
  for (const FlowPlan& flow : model.flows) {
    if (flow.is_repair() || flows.size() == max_charted_parts) break;
    const std::string& name = flow.name;
    flows.push_back(
        {flow.is_closed() ? none
                          : append_to(series, modelling::level_series(name, "present",
                                                                      "Number inside", "Inside")),
         append_to(spreads,
                   {name + ".time", name, flow.is_closed() ? "Time for a lap" : "Time inside"})});
  }
  for (const auto& stock : charted_among(wholes_of(model.stocks, model.stock_families))) {
    stocks.push_back(
        {stock.first, stock.family,
         append_to(series, modelling::stock_series(stock.name, stock.family != none))});
  }
  for (const auto& variable : charted_among(wholes_of(model.variables, model.variable_families))) {
    if (variable.members[0].holds_text()) continue;
    const char* const words = variable.family != none ? "Total value" : "Value";
    variables.push_back(
        {variable.first, variable.family,
         append_to(series, modelling::level_series(variable.name, "value", words, words))});
    series.back().quantity = Quantity::number;
  }
  for (const auto& record : charted_among(wholes_of(model.records, model.record_families))) {
    const std::string& label = record.members[0].description.label;
    std::fill_n(records.begin() + record.first, record.members.size(),
                append_to(spreads, {record.name, record.name, label.empty() ? "Value" : label,
                                    Quantity::number}));
  }
}

ChartPlan plan_charts(const Plan& plan, const std::vector<Metric>& metrics) {
  ChartLayout layout(plan);
  add_exact_states(layout, plan, metrics);
  for (const auto& record : charted_among(wholes_of(plan.records, plan.record_families))) {
    const Metric& mean = metric_named(metrics, record.name + ".mean");
    SpreadPlan& spread = layout.spreads[layout.records[record.first]];
    spread.quantity = mean.quantity;
    if (!mean.unit.empty()) spread.label += " (" + mean.unit + ")";
  }
  return {headlines_of(plan), std::move(layout.series),   std::move(layout.spreads),
          rankings_of(plan),  draw_diagram(plan).diagram, plan.clock};
}

}  // namespace saltus::flow
