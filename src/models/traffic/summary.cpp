#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "models/traffic/loads.hpp"
#include "models/traffic/routes.hpp"

namespace saltus::traffic {
namespace {

constexpr std::size_t max_rows = 30;
constexpr std::size_t max_roads_in_a_route = 8;

std::string time_text(const Plan& plan, double time) {
  return fmt::format("{:.4g} {}", time, unit_symbol(plan.time_unit));
}

std::string hourly_text(const Plan& plan, double rate) {
  if (rate == unlimited) return "unlimited";
  const double hourly = rate * convert(1, TimeUnit::hours, plan.time_unit);
  return hourly >= 1000 ? fmt::format("{:.0f}/h", hourly) : fmt::format("{:.4g}/h", hourly);
}

std::string title_of(const std::string& what, std::size_t count) {
  return count <= max_rows ? what : fmt::format("{} ({} of {})", what, max_rows, count);
}

std::vector<std::string> road_row(const Plan& plan, const RoadPlan& road, const Load& load) {
  return {road.name,
          plan.nodes[road.from].name + " to " + plan.nodes[road.to].name,
          time_text(plan, road.travel_time),
          road.is_closed() ? "closed" : hourly_text(plan, road.capacity),
          road.storage < unlimited ? fmt::format("{}", road.storage) : "",
          road.signal ? fmt::format("{:.0f}%", 100 * road.signal->green_share()) : "",
          hourly_text(plan, load.rates.peak),
          load.most < unlimited ? fmt::format("{:.0f}%", 100 * load.rates.peak / load.most) : ""};
}

SummaryTable road_table(const Plan& plan, const Loads& loads) {
  std::vector<Index> roads(plan.roads.size());
  std::iota(roads.begin(), roads.end(), 0);
  const bool only_busiest = roads.size() > max_rows && !loads.busiest.empty();
  if (only_busiest) roads = loads.busiest;
  roads.resize(std::min(roads.size(), max_rows));
  SummaryTable table{
      only_busiest ? fmt::format("Busiest roads ({} of {})", roads.size(), plan.roads.size())
                   : title_of("Roads", plan.roads.size()),
      {"road", "leads", "travel time", "capacity", "storage", "green", "peak demand", "load"}};
  for (const Index road : roads) {
    table.rows.push_back(road_row(plan, plan.roads[road], loads.roads[road]));
  }
  return table;
}

SummaryTable light_table(const Plan& plan) {
  SummaryTable table{title_of("Lights", plan.lights.size()), {"light", "nodes", "phases", "cycle"}};
  for (const LightPlan& light : plan.lights) {
    if (table.rows.size() == max_rows) break;
    table.rows.push_back({light.name, std::to_string(light.nodes.size()),
                          std::to_string(light.phases), time_text(plan, light.cycle)});
  }
  return table;
}

std::string route_text(const Plan& plan, const TripPlan& trip) {
  const std::vector<Demand::Pair>& pairs = trip.demand->pairs;
  if (pairs.size() != 1) return fmt::format("{} pairs", pairs.size());
  std::string text;
  std::size_t count = 0;
  plan.routes->follow(trip.nodes[pairs[0].from], trip.nodes[pairs[0].to], [&](Index road) {
    if (++count <= max_roads_in_a_route) text += (count > 1 ? ", " : "") + plan.roads[road].name;
  });
  if (count <= max_roads_in_a_route) return text;
  return fmt::format("{} and {} more", text, count - max_roads_in_a_route);
}

SummaryTable trip_table(const Plan& plan) {
  SummaryTable table{title_of("Trips", plan.trips.size()),
                     {"trips", "peak rate", "free-flow time", "route"}};
  for (const TripPlan& trip : plan.trips) {
    if (table.rows.size() == max_rows) break;
    double time = 0;
    for (const Demand::Pair& pair : trip.demand->pairs) {
      time += pair.weight / trip.demand->total *
              plan.routes->free_flow_time(trip.nodes[pair.from], trip.nodes[pair.to]);
    }
    const bool is_listed = trip.arrivals.kind == modelling::Arrivals::Kind::listed;
    table.rows.push_back({trip.label,
                          is_listed ? fmt::format("{} listed", trip.arrivals.trace.times->size())
                                    : hourly_text(plan, rates_of(trip).peak),
                          time_text(plan, time), route_text(plan, trip)});
  }
  return table;
}

}  // namespace

std::vector<SummaryTable> summarize(const Plan& plan, const Loads& loads) {
  return {road_table(plan, loads), light_table(plan), trip_table(plan)};
}

}  // namespace saltus::traffic
