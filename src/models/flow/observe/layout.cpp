#include "models/flow/observe/layout.hpp"

#include <algorithm>
#include <map>
#include <span>
#include <string>
#include <utility>

#include "models/flow/analysis/findings.hpp"
#include "models/flow/observe/diagram.hpp"
#include "models/flow/plan/paths.hpp"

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

SeriesPlan level_of(const std::string& group, const std::string& name, const std::string& chart,
                    const std::string& label) {
  return {.name = group + "." + name, .group = group, .chart = chart, .label = label};
}

bool never_queues(const ResourcePlan& resource) { return resource.rules.shifts.min() == unlimited; }

ChartLayout::ResourcePlaces lay_out(ChartLayout& layout, const Plan& plan,
                                    const ResourcePlan& resource) {
  const std::string& name = resource.name;
  ChartLayout::ResourcePlaces places;
  const auto add = [&](SeriesPlan series) { return append_to(layout.series, std::move(series)); };
  if (!never_queues(resource)) places.queue = add(level_of(name, "queue", "Queue", "Waiting"));
  places.busy = add(level_of(name, "busy", "Servers", "Busy"));
  if (resource.rules.shifts.max() < unlimited) {
    places.on_duty = add(level_of(name, "on_duty", "Servers", "On duty"));
    layout.series.back().limit = true;
  }
  if (!never_queues(resource)) {
    SeriesPlan wait = level_of(name, "wait", "Wait, by time of joining the queue", "Mean wait");
    wait.kind = SeriesPlan::Kind::observation;
    wait.quantity = Quantity::time;
    places.wait = add(wait);
    if (plan.clock) {
      wait.name += "_by_hour";
      wait.chart = "Wait, by hour of day";
      wait.step = convert(1, TimeUnit::hours, plan.time_unit);
      wait.cycle = convert(1, TimeUnit::days, plan.time_unit);
      places.wait_by_hour = add(wait);
    }
    places.waits = append_to(layout.spreads, {name + ".wait", name, "Wait", Quantity::time, false,
                                              resource.rules.target});
  }
  places.present =
      append_to(layout.spreads,
                {name + ".present", name, "Number waiting or in service", Quantity::level, true});
  return places;
}

void add_stock_headlines(const Plan& plan, std::vector<std::string>& names) {
  for (const StockPlan& stock : plan.stocks) {
    const auto gives_up = [&](const effect::Wait& wait, const Step& step) {
      return wait.takes && step.patience != none &&
             wait.stock.contains(static_cast<Index>(&stock - plan.stocks.data()));
    };
    names.push_back(stock.name +
                    (plan.any_step<effect::Wait>(gives_up) ? ".reneged" : ".wait.mean"));
    names.push_back(stock.name + ".level.mean");
    names.push_back(stock.name + ".empty");
  }
}

std::vector<std::string> headlines_of(const Plan& plan) {
  std::vector<std::string> names;
  std::vector<const ResourcePlan*> queues;
  for (const ResourcePlan& resource : plan.resources) {
    if (!never_queues(resource)) queues.push_back(&resource);
  }
  // With one or two queues their waits are the answer; with more, the whole journey is.
  const bool few = queues.size() <= 2;
  if (few) {
    for (const ResourcePlan* queue : queues) names.push_back(queue->name + ".wait.mean");
  }
  if (queues.empty()) add_stock_headlines(plan, names);
  if (!queues.empty() || plan.stocks.empty()) {
    for (const FlowPlan& flow : plan.flows) names.push_back(flow.name + ".time.mean");
  }
  for (const ResourcePlan* queue : queues) {
    if (queue->rules.target) names.push_back(queue->name + ".within_target");
  }
  for (const ResourcePlan* queue : queues) {
    const auto gives_up = [&](const effect::Service& service, const Step& step) {
      return step.patience != none && &plan.resources[service.resources.front()] == queue;
    };
    const bool balks = queue->rules.waiting_room < unlimited && !queue->rules.blocks;
    if (balks || plan.any_step<effect::Service>(gives_up)) names.push_back(queue->name + ".lost");
  }
  for (const RecordPlan& record : plan.records) names.push_back(record.name + ".mean");
  for (const FlowPlan& flow : plan.flows) names.push_back(flow.name + ".completed");
  if (!queues.empty()) add_stock_headlines(plan, names);
  if (queues.size() == 1) names.push_back(queues[0]->name + ".utilization");
  names.resize(std::min<std::size_t>(names.size(), 6));
  return names;
}

std::vector<Ranking> rankings_of(const Plan& plan) {
  Ranking busiest{"Busiest resources", "The bottleneck"};
  Ranking slowest{"Longest waits", "The longest wait"};
  for (const ResourcePlan& resource : plan.resources) {
    if (resource.rules.shifts.max() == unlimited) continue;
    const std::string& name = resource.name;
    busiest.entries.push_back(
        {name, {name + ".utilization", name + ".wait.mean", name + ".queue.mean"}});
    slowest.entries.push_back({name, {name + ".wait.mean", name + ".wait.p95"}});
  }
  if (busiest.entries.size() < 2) return {};
  return {busiest, slowest};
}

}  // namespace

ChartLayout::ChartLayout(const Plan& model) {
  const auto first = [](const auto& parts) {
    return std::span(parts).first(std::min(parts.size(), max_charted_parts));
  };
  for (const ResourcePlan& resource : first(model.resources)) {
    resources.push_back(lay_out(*this, model, resource));
  }
  for (const FlowPlan& flow : first(model.flows)) {
    if (flow.is_repair()) break;
    const std::string& name = flow.name;
    flows.push_back(
        {flow.is_closed() ? none
                          : append_to(series, level_of(name, "present", "Number inside", "Inside")),
         append_to(spreads,
                   {name + ".time", name, flow.is_closed() ? "Time for a lap" : "Time inside"})});
  }
  for (const StockPlan& stock : first(model.stocks)) {
    stocks.push_back(append_to(series, level_of(stock.name, "level", "Level", "Level")));
  }
  for (const VariablePlan& variable : first(model.variables)) {
    if (variable.holds_text()) {
      variables.push_back(none);
      continue;
    }
    variables.push_back(append_to(series, level_of(variable.name, "value", "Value", "Value")));
    series.back().quantity = Quantity::number;
  }
  for (const RecordPlan& record : first(model.records)) {
    records.push_back(append_to(spreads, {record.name, record.name, "Value", Quantity::number}));
  }
}

ChartPlan plan_charts(const Plan& plan, const std::vector<Metric>& metrics) {
  ChartLayout layout(plan);
  std::map<std::string, const Metric*> by_name;
  for (const Metric& metric : metrics) by_name[metric.name] = &metric;
  const analysis::Findings findings(plan);
  for (std::size_t i = 0; i < layout.resources.size(); ++i) {
    // The metrics have exact values only if the run is one that they apply to.
    const auto& station = findings.stations[i];
    if (!station || !station->states ||
        !by_name.at(plan.resources[i].name + ".queue.mean")->exact) {
      continue;
    }
    std::vector<double> exact =
        station->states(std::max(states_from_theory, plan.resources[i].states));
    double known = 0;
    for (const double chance : exact) known += chance;
    if (known > 0.9) layout.spreads[layout.resources[i].present].exact = std::move(exact);
  }
  for (std::size_t i = 0; i < layout.records.size(); ++i) {
    layout.spreads[layout.records[i]].quantity =
        by_name.at(plan.records[i].name + ".mean")->quantity;
  }
  return {headlines_of(plan), std::move(layout.series), std::move(layout.spreads),
          rankings_of(plan),  draw_diagram(plan),       plan.clock};
}

}  // namespace saltus::flow
