#include <fmt/format.h>

#include <algorithm>

#include "base/text.hpp"
#include "models/traffic/run/engine.hpp"

namespace saltus::traffic {
namespace {

// Groups of none, with no gap between them, would never reach the limit on vehicles.
constexpr std::size_t max_arrivals_at_an_instant = 4 * max_vehicles;

}  // namespace

void Engine::start_sources(const Replication& replication) {
  std::vector<Vehicle*> early;
  for (Index trip = 0; trip < world_.plan.trips.size(); ++trip) {
    Source& source = sources_.emplace_back(world_, trip, replication);
    source.action = [](detail::Timer& timer, void* engine) {
      static_cast<Engine*>(engine)->starting_.push_back(static_cast<Source*>(&timer));
    };
    bool more = source.advance();
    for (; more && source.due() < 0; more = source.advance()) start_group(source, &early);
    if (more) world_.calendar.schedule(source, source.due() + 0.0);
  }
  // Those already waiting at the start set out first, in the order they came.
  std::ranges::stable_sort(early, {}, &Vehicle::started);
  for (Vehicle* vehicle : early) set_out(*vehicle);
  for (Line* driveway : std::exchange(due_, {})) world_.calendar.schedule(*driveway, 0);
}

void Engine::start_trips() {
  std::ranges::sort(starting_, {}, &Source::index);
  for (Source* source : starting_) {
    bool more = true;
    for (std::size_t count = 0; more && world_.calendar.snap(source->due()) <= world_.now();
         ++count) {
      if (count == max_arrivals_at_an_instant) {
        world_.fail(source->plan.arrivals.location,
                    "time stands still: these trips go on arriving at this instant");
      }
      start_group(*source, nullptr);
      more = source->advance();
    }
    if (more) world_.calendar.schedule(*source, source->due());
  }
  starting_.clear();
}

void Engine::start_group(Source& source, std::vector<Vehicle*>* early) {
  TripStatistics& trips = world_.trips;
  const double time = world_.calendar.snap(source.due());
  for (std::size_t left = source.draw_group(); left > 0; --left) {
    if (trips.present.level() >= max_vehicles) fail_overloaded(source);
    trips.present.add(world_.now(), 1);
    ++trips.started;
    Vehicle& vehicle = *world_.vehicles.take();
    vehicle = {.ready = time, .entered = time, .started = time};
    std::tie(vehicle.origin, vehicle.destination) = source.draw_pair();
    vehicle.reroutes = source.draw_reroutes();
    early != nullptr ? early->push_back(&vehicle) : set_out(vehicle);
  }
}

void Engine::set_out(Vehicle& vehicle) {
  vehicle.number = ++last_number_;
  const Index road = next_road(vehicle, vehicle.origin);
  Line& driveway = world_.driveways[road];
  vehicle.ahead = road;
  --driveway.room;
  join(driveway, vehicle);
  if (observer_) observer_->started(vehicle);
}

void Engine::drive_at_random(Line& road, Vehicle& vehicle) {
  const double time = (*travel_times_[world_.road_of(road)])();
  if (!(time >= 0 && time < 1e300)) {
    world_.fail(world_.plan_of(road).random_time->location(),
                fmt::format("the travel time of road {} came to {:.10g}, but must be finite and "
                            "not negative",
                            quote(world_.plan_of(road).name), time));
  }
  vehicle.ready = world_.calendar.snap(world_.now() + time);
  Drive& drive = *drives_.take();
  drive.vehicle = &vehicle;
  drive.road = &road;
  drive.action = [](detail::Timer& timer, void* context) {
    auto& ended = static_cast<Drive&>(timer);
    auto& engine = *static_cast<Engine*>(context);
    engine.join(*ended.road, *ended.vehicle);
    engine.drives_.give_back(&ended);
  };
  world_.calendar.schedule(drive, world_.calendar.checked(vehicle.ready));
}

void Engine::fail_overloaded(const Source& source) const {
  double longest = 0;
  std::string where;
  for (const Line& line : world_.lines) {
    const double length = queue_of(line, world_.now()).length;
    if (length <= longest) continue;
    longest = length;
    where = fmt::format(", and {} of them wait {} road {}", length,
                        line.is_driveway ? "to enter" : "on", quote(world_.plan_of(line).name));
  }
  world_.fail(source.plan.arrivals.location,
              fmt::format("the network is overloaded: the limit of {} vehicles on their way has "
                          "been reached{}; add capacity, lower the demand, or shorten the run",
                          max_vehicles, where));
}

}  // namespace saltus::traffic
