#include "models/traffic/run/world.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <stdexcept>

#include "models/traffic/routes.hpp"

namespace saltus::traffic {

Queue queue_of(const Line& line, double now) {
  Queue queue;
  const double before = now - Line::rounding_at(now);
  for (const Vehicle* one = line.first; one != nullptr && one->ready < before; one = one->next) {
    ++queue.length;
    queue.waited += now - one->ready;
  }
  return queue;
}

// Every vehicle can make a few events at one instant, and none can make them for ever.
World::World(const Plan& model)
    : plan(model),
      agenda(model.grid, std::numeric_limits<std::uint64_t>::max()),
      roads(model.roads.size()),
      waited_before(model.roads.size()),
      driveway_of_(model.roads.size()) {
  for (Index rank = 0; rank < roads.size(); ++rank) {
    const Index index = plan.by_name[rank];
    const RoadPlan& road = plan.roads[index];
    Line& line = roads[index];
    line.road = index;
    line.rank = rank;
    if (road.is_closed()) continue;
    line.travel_time = road.travel_time;
    line.is_random = road.random_time.has_value();
    line.headway = plan.headway(road);
    line.room = static_cast<std::uint32_t>(std::min<double>(road.storage, line.room));
    line.to = road.to;
    line.first_exit = plan.routes->graph().first_exit(road.to);
    if (!road.signal) continue;
    line.signal = &*road.signal;
    line.green = line.signal->green_at(0);
  }
}

Line& World::driveway_of(Index road) {
  Line*& driveway = driveway_of_[road];
  if (driveway != nullptr) return *driveway;
  driveway = &driveways.emplace_back();
  driveway->is_driveway = true;
  driveway->road = road;
  driveway->rank = static_cast<Index>(roads.size()) + roads[road].rank;
  return *driveway;
}

void World::restart_measuring() {
  measured_from = now();
  const auto reset = [](Line& line) {
    line.entered = line.left = line.longest_queue = 0;
    line.delay = 0;
  };
  std::ranges::for_each(roads, reset);
  std::ranges::for_each(driveways, reset);
  for (const Line& road : roads) waited_before[road.road] = queue_of(road, now()).waited;
  trips.present.reset(now());
  trips.times.reset();
  trips.delays.reset();
  trips.started = 0;
}

void World::fail(const input::Location& location, std::string_view cause) const {
  throw std::runtime_error(
      fmt::format("{}: at time {}: {}", location.to_string(), plan.describe_time(now()), cause));
}

}  // namespace saltus::traffic
