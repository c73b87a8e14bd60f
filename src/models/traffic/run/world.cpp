#include "models/traffic/run/world.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

namespace saltus::traffic {

Queue queue_of(const Line& line, double now) {
  Queue queue{static_cast<double>(line.queue), line.queue * now - line.ready_total};
  const double before = now - Line::rounding_at(now);
  for (const Vehicle* one = line.driving; one != nullptr && one->ready < before; one = one->next) {
    ++queue.length;
    queue.waited += now - one->ready;
  }
  return queue;
}

// Time cannot stand still on the roads, since no route has a loop: the calendar need not watch.
World::World(const Plan& model)
    : plan(model),
      calendar(model.grid, std::numeric_limits<std::uint64_t>::max()),
      lines(2 * model.roads.size()),
      roads(std::span(lines).first(model.roads.size())),
      driveways(std::span(lines).last(model.roads.size())),
      applied_at(model.roads.size()),
      starts(model.roads.size()) {
  for (Index rank = 0; rank < roads.size(); ++rank) {
    const Index index = plan.by_name[rank];
    const RoadPlan& road = plan.roads[index];
    driveways[index].is_driveway = true;
    driveways[index].rank = static_cast<Index>(roads.size()) + rank;
    Line& line = roads[index];
    line.rank = rank;
    line.room = static_cast<std::uint32_t>(std::min<double>(road.storage, line.room));
    starts[index].room = line.room;
    if (road.is_closed()) continue;
    line.travel_time = road.travel_time;
    line.is_random = road.random_time.has_value();
    line.headway = plan.headway(road);
    line.to = road.to;
    line.signal = road.signal.get();
    line.offset = road.offset;
    if (road.signal) line.green = road.signal->green_at(0, road.offset);
  }
}

void World::restart_measuring() {
  measured_from = now();
  for (Line& line : lines) {
    line.left = line.longest_queue = 0;
    line.delay = 0;
  }
  for (const Line& road : roads) starts[road_of(road)] = {road.room, queue_of(road, now()).waited};
  trips.present.reset(now());
  trips.times.reset();
  trips.delays.reset();
  trips.started = 0;
}

void World::fail(const Location& location, std::string_view cause) const {
  throw std::runtime_error(
      fmt::format("{}: at time {}: {}", location.to_string(), plan.describe_time(now()), cause));
}

}  // namespace saltus::traffic
