#include "models/traffic/charts.hpp"

#include <algorithm>

namespace saltus::traffic {
namespace {

constexpr std::size_t max_roads_charted = 5;
constexpr double max_cycles_in_detail = 20;

double last_start(const Plan& plan) {
  double last = 0;
  for (const TripPlan& trip : plan.trips) {
    const auto& listed = trip.arrivals.trace.times;
    double end = trip.arrivals.until;
    if (listed) end = listed->empty() ? 0 : std::min(end, listed->back());
    last = std::max(last, end);
  }
  return last;
}

// In a long run, a step of whole cycles keeps the lights from showing as a slow beat.
double step_for(const Plan& plan) {
  double longest = 0;
  for (const LightPlan& light : plan.lights) longest = std::max(longest, light.cycle);
  return plan.end.value_or(last_start(plan)) > max_cycles_in_detail * longest ? longest : 0;
}

std::vector<SeriesPlan> plan_series(const Plan& plan, const std::vector<Index>& charted) {
  using enum SeriesPlan::Kind;
  std::vector<SeriesPlan> all{
      {"trips.present", "", "Vehicles on their way", "Vehicles", level, Quantity::level},
      {"trips.delay", "", "Delay, by time of arrival", "Mean delay", observation, Quantity::time},
      {"trips.started", "", "Trips started and completed", "started", count, Quantity::count},
      {"trips.completed", "", "Trips started and completed", "completed", count, Quantity::count}};
  for (const Index road : charted) {
    const std::string& name = plan.roads[road].name;
    all.push_back({name + ".queue", "", "Queues on the busiest roads", name});
  }
  const double step = step_for(plan);
  for (SeriesPlan& one : all) one.step = step;
  return all;
}

// The mean queue is the time that all its vehicles lose, so a slow lane that few use ranks low.
Ranking rank_roads(const Plan& plan) {
  Ranking ranking{"Worst roads", "The worst road"};
  for (const RoadPlan& road : plan.roads) {
    const std::string& name = road.name;
    ranking.entries.push_back(
        {name,
         {name + ".queue.mean", name + ".delay.mean", name + ".queue.max", name + ".vehicles"}});
  }
  return ranking;
}

}  // namespace

std::vector<Index> charted_roads(const Loads& loads) {
  const auto count = static_cast<std::ptrdiff_t>(std::min(loads.busiest.size(), max_roads_charted));
  std::vector<Index> roads(loads.busiest.begin(), loads.busiest.begin() + count);
  std::ranges::sort(roads);
  return roads;
}

Diagram draw_network(const Plan& plan) {
  Diagram diagram;
  for (const NodePlan& node : plan.nodes) {
    diagram.nodes.push_back(
        {.label = node.name, .shape = Diagram::Shape::point, .position = node.position});
  }
  for (const RoadPlan& road : plan.roads) {
    if (road.signal) diagram.nodes[road.to].note = "light";
    diagram.edges.push_back(
        {road.from, road.to, road.name, {road.name + ".delay.mean", road.name + ".vehicles"}});
  }
  return diagram;
}

ChartPlan plan_charts(const Plan& plan, const std::vector<Index>& charted) {
  return {.headlines = {"trips.delay.mean", "trips.time.mean", "trips.time.p95", "trips.completed"},
          .series = plan_series(plan, charted),
          .spreads = {{"trips.time", "", "Trip time"}, {"trips.delay", "", "Delay"}},
          .rankings = {rank_roads(plan)},
          .diagram = draw_network(plan),
          .clock = plan.clock};
}

}  // namespace saltus::traffic
