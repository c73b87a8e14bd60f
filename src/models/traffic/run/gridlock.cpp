#include "models/traffic/run/gridlock.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>
#include <vector>

#include "base/text.hpp"

namespace saltus::traffic {
namespace {

constexpr std::size_t max_roads_named = 100;

struct Ring {
  std::vector<const Line*> roads;  // From the first by name.
  double closed = 0;
};

Ring ring_through(const World& world, const Line& start) {
  Ring ring;
  for (const Line* road = &start; ring.roads.empty() || road != &start; road = road->ahead) {
    ring.roads.push_back(road);
    ring.closed = std::max(ring.closed, world.applied_at[world.road_of(*road)]);
  }
  std::ranges::rotate(ring.roads, std::ranges::min_element(ring.roads, {}, &Line::rank));
  return ring;
}

std::string describe_ring(const World& world, const Ring& ring) {
  const auto name = [&](const Line* road) { return quote(world.plan_of(*road).name); };
  std::string chain;
  for (std::size_t i = 0; i < std::min(ring.roads.size(), max_roads_named); ++i) {
    chain += name(ring.roads[i]) + " -> ";
  }
  return chain + (ring.roads.size() > max_roads_named ? "... -> " : "") + name(ring.roads.front());
}

}  // namespace

void fail_if_gridlocked(const World& world) {
  std::vector<const Line*> reached_from(world.roads.size());
  Ring first;
  for (const Index index : world.plan.by_name) {
    const Line* const start = &world.roads[index];
    const Line* road = start;
    for (; road->blocked && reached_from[world.road_of(*road)] == nullptr; road = road->ahead) {
      reached_from[world.road_of(*road)] = start;
    }
    if (reached_from[world.road_of(*road)] != start) continue;
    Ring ring = ring_through(world, *road);
    if (first.roads.empty() || ring.closed < first.closed) first = std::move(ring);
  }
  if (first.roads.empty()) return;
  const Plan& plan = world.plan;
  throw std::runtime_error(fmt::format(
      "{}: at time {}: gridlock: each of these {} roads is full, and its first vehicle waits for "
      "room on the next: {}; give them more storage, or let fewer vehicles in",
      world.plan_of(*first.roads.front()).location.to_string(), plan.describe_time(first.closed),
      first.roads.size(), describe_ring(world, first)));
}

}  // namespace saltus::traffic
