#include <fmt/format.h>

#include <algorithm>

#include "base/files.hpp"
#include "base/text.hpp"
#include "models/traffic/read/reader.hpp"
#include "models/traffic/routes.hpp"

namespace saltus::traffic {
namespace {

// Destinations times nodes, at two bytes each.
constexpr std::size_t max_signposts = 250'000'000;
constexpr int max_unreachable_reported = 5;

std::vector<Index> destinations_of(const Plan& plan) {
  std::vector<bool> is_destination(plan.nodes.size());
  for (const TripPlan& trip : plan.trips) {
    for (const Demand::Pair& pair : trip.demand->pairs) is_destination[trip.nodes[pair.to]] = true;
  }
  std::vector<Index> destinations;
  for (Index node = 0; node < plan.nodes.size(); ++node) {
    if (is_destination[node]) destinations.push_back(node);
  }
  return destinations;
}

bool check_size(const Reader& reader, std::size_t destinations) {
  const Plan& plan = reader.plan;
  std::vector<Index> exits(plan.nodes.size());
  for (const RoadPlan& road : plan.roads) {
    if (++exits[road.from] < no_exit) continue;
    reader.diagnostics.error(road.location,
                             fmt::format("fewer than {} roads can leave node {}", no_exit,
                                         quote(plan.nodes[road.from].name)));
    return false;
  }
  if (destinations * plan.nodes.size() <= max_signposts) return true;
  reader.diagnostics.error(plan.trips.back().arrivals.location,
                           fmt::format("there are {} destinations and {} nodes, and their product "
                                       "can be at most {}",
                                       destinations, plan.nodes.size(), max_signposts),
                           "merge some zones");
  return false;
}

// Scenarios that differ only in lights, capacities or rates share their routes.
std::string key_of_routes(const Plan& plan, const std::vector<Index>& destinations) {
  std::string facts;
  for (const Index destination : destinations) facts += fmt::format("{} ", destination);
  for (const NodePlan& node : plan.nodes) facts += fmt::format("{} {}\n", node.name, node.through);
  for (const RoadPlan& road : plan.roads) {
    facts += fmt::format("{} {} {} {}\n", road.name, road.from, road.to,
                         road.is_closed() ? -1 : road.travel_time);
  }
  return fmt::format("traffic routes: {} {:x}", facts.size(), hash_bytes(facts));
}

std::string why_unreachable(const Plan& plan, Index node, Index destination) {
  const Graph all(plan, true);
  const std::vector<Exit> signposts = all.quickest_to(destination, free_flow_times(plan));
  if (signposts[node] == no_exit) {
    return std::ranges::all_of(plan.nodes, &NodePlan::through)
               ? "a road leads one way only, from its 'from' to its 'to'"
               : "links lead one way only, and no route passes a node below <FIRST THRU NODE>";
  }
  const RoadPlan* road = &plan.roads[all.road(node, signposts[node])];
  while (!road->is_closed()) road = &plan.roads[all.road(road->to, signposts[road->to])];
  const char* reason = road->capacity == 0 ? "has a capacity of 0" : "never gets green";
  return fmt::format("the way there is by road {}, which {}", quote(road->name),
                     road->storage == 0 ? "has a storage of 0" : reason);
}

void report_unreachable(const Reader& reader) {
  const Plan& plan = reader.plan;
  int reported = 0;
  for (const TripPlan& trip : plan.trips) {
    for (const Demand::Pair& pair : trip.demand->pairs) {
      const Index from = trip.nodes[pair.from];
      const Index to = trip.nodes[pair.to];
      if (plan.routes->exit(from, to) != no_exit) continue;
      reader.diagnostics.error(
          trip.demand->source ? Location{trip.demand->source, pair.line} : trip.arrivals.location,
          fmt::format("{} is unreachable: no route leads there from {}", quote(plan.nodes[to].name),
                      quote(plan.nodes[from].name)),
          why_unreachable(plan, from, to));
      if (++reported == max_unreachable_reported) return;
    }
  }
}

}  // namespace

void find_routes(Reader& reader) {
  Plan& plan = reader.plan;
  const std::vector<Index> destinations = destinations_of(plan);
  if (!check_size(reader, destinations.size())) return;
  plan.routes = reader.scope.files().cached<Routes>(
      key_of_routes(plan, destinations), reader.diagnostics,
      [&](Diagnostics&) { return std::make_shared<const Routes>(plan, destinations); });
  report_unreachable(reader);
}

}  // namespace saltus::traffic
