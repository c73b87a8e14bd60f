#include "models/traffic/run/engine.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>
#include <utility>

namespace saltus::traffic {
namespace {

// Of two lines that want the same road, the one whose vehicle has been longer at the front goes
// first; then the one whose last turn is longer ago.
bool goes_before(const Line& one, const Line& other) {
  const double own = std::max(one.first->ready, one.free_at);
  const double others = std::max(other.first->ready, other.free_at);
  if (std::abs(own - others) > Line::rounding_at(std::abs(own))) return own < others;
  return std::tie(one.turn, one.rank) < std::tie(other.turn, other.rank);
}

// Lights that change together make rounds of thousands. So many lines ahead are fetched.
constexpr int lookahead = 4;

// These two must be inlined: g++ drops the calls of a function that only prefetches.
[[gnu::always_inline]] inline void fetch_rest(const Line& line) {
  const auto* const bytes = reinterpret_cast<const char*>(&line);
  for (std::size_t offset = 64; offset < sizeof(Line); offset += 64) {
    __builtin_prefetch(bytes + offset);
  }
}

// A large network's speed is that of memory, so what a move needs is asked for before its turn.
[[gnu::always_inline]] inline void fetch_for_move(const Line& line) {
  fetch_rest(line);
  __builtin_prefetch(line.first);
  __builtin_prefetch(line.second);
  __builtin_prefetch(line.driving);
  if (line.ahead == nullptr) return;
  __builtin_prefetch(line.ahead);
  fetch_rest(*line.ahead);
}

}  // namespace

Engine::Engine(const Plan& plan, const std::vector<Index>& charted, const Replication& replication,
               Camera* camera)
    : world_(plan), routes_(*plan.routes), guide_(world_), travel_times_(plan.roads.size()) {
  if (replication.log != nullptr || replication.recorder != nullptr || camera != nullptr) {
    observer_ = std::make_unique<Observer>(world_, charted, replication, camera);
  }
  for (std::size_t i = 0; i < plan.roads.size(); ++i) {
    const RoadPlan& road = plan.roads[i];
    if (!road.random_time) continue;
    travel_times_[i] = std::make_unique<expression::Evaluator>(
        *road.random_time, replication.seed, replication.number, replication.antithetic,
        road.name + "/travel_time");
  }
  start_sources(replication);
}

[[gnu::flatten]] Stop Engine::run(double until, std::uint64_t max_events) {
  return world_.calendar.run(until, max_events, [this](detail::Timer& timer) {
    guide_.keep_up(world_.now());
    if (timer.action == nullptr) [[likely]] {
      due_.push_back(static_cast<Line*>(&timer));
    } else {
      timer.action(timer, this);
    }
    const detail::Timer* const next = world_.calendar.next();
    if (next != nullptr && next->action == nullptr) fetch_for_move(*static_cast<const Line*>(next));
    if (next == nullptr || world_.is_later(detail::EventCalendar<double>::time_of(*next))) settle();
    return std::optional<Stop>();
  });
}

void Engine::settle() {
  if (!starting_.empty()) start_trips();
  while (!due_.empty()) {
    ++round_;
    applying_.swap(due_);
    for (std::size_t i = 0; i < applying_.size(); ++i) {
      if (i + lookahead < applying_.size()) fetch_for_move(*applying_[i + lookahead]);
      apply(*applying_[i]);
    }
    applying_.clear();
    while (!admitting_.empty()) {
      Line& road = *admitting_.back();
      admitting_.pop_back();
      if (admitting_.size() > lookahead) {
        if (const Line* later = admitting_.end()[-lookahead]->waiting) fetch_for_move(*later);
      }
      admit(road);
    }
  }
}

void Engine::apply(Line& line) {
  if (line.ahead == nullptr) {
    Vehicle& vehicle = *line.first;
    if (line.to == vehicle.destination) return arrive(leave(line));
    line.ahead = &world_.roads[next_road(vehicle, line.to)];
  }
  Line** place = &line.ahead->waiting;
  while (*place != nullptr && goes_before(**place, line)) place = &(*place)->next_waiting;
  line.next_waiting = std::exchange(*place, &line);
  line.blocked = true;
  if (!line.is_driveway) world_.applied_at[world_.road_of(line)] = world_.now();
  admitting_.push_back(line.ahead);
}

Index Engine::next_road(Vehicle& vehicle, Index node) {
  return vehicle.reroutes ? guide_.choose(vehicle, node)
                          : routes_.graph().road(node, routes_.exit(node, vehicle.destination));
}

// Only for speed: it fetches this vehicle's signpost, and reads the one fetched before.
void Engine::look_up_way(Vehicle& vehicle, Line& road) {
  if (const auto [earlier, its_road, exit] = std::exchange(lookup_, {}); earlier != nullptr) {
    earlier->ahead = routes_.graph().road(its_road->to, *exit);
    if (its_road->first == earlier) its_road->ahead = &world_.roads[earlier->ahead];
  }
  vehicle.ahead = none;
  if (vehicle.reroutes || road.to == vehicle.destination) return;
  lookup_ = {&vehicle, &road, &routes_.exit(road.to, vehicle.destination)};
  __builtin_prefetch(lookup_.exit);
}

void Engine::admit(Line& road) {
  while (road.waiting != nullptr && road.room > 0) {
    Line& line = *std::exchange(road.waiting, road.waiting->next_waiting);
    line.blocked = false;
    if (world_.now() >= line.green.until) [[unlikely]] {
      line.green = line.signal->green_at(world_.now(), line.offset);
      if (world_.is_later(world_.calendar.snap(line.green.from))) {
        schedule(line);
        continue;
      }
    }
    enter(road, leave(line));
  }
}

Vehicle& Engine::leave(Line& line) {
  const double now = world_.now();
  Vehicle& vehicle = *line.first;
  line.count_queue(now);
  line.longest_queue = std::max(line.longest_queue, line.queue);
  double delay = 0;
  if (line.queue > 0) {
    line.free_at = now + line.headway;
    line.ready_total = --line.queue > 0 ? line.ready_total - vehicle.ready : 0;
    delay = now - vehicle.ready;
  } else {
    // That is now, but for rounding errors, which a stream at full capacity would pile up.
    line.free_at = vehicle.ready + line.headway;
    line.driving = vehicle.next;
  }
  vehicle.delay += delay;
  line.delay += delay;
  ++line.left;
  ++line.room;
  line.turn = round_;
  line.first = nullptr;
  if (vehicle.next != nullptr) bring_to_front(line, *vehicle.next);
  if (line.waiting != nullptr) admitting_.push_back(&line);
  if (observer_) [[unlikely]] {
    observer_->left(line, vehicle, delay);
  }
  return vehicle;
}

void Engine::enter(Line& road, Vehicle& vehicle) {
  look_up_way(vehicle, road);
  --road.room;
  vehicle.entered = world_.now();
  if (road.is_random) [[unlikely]] {
    drive_at_random(road, vehicle);
  } else {
    // One that was not held up keeps its own time, free of the rounding errors of others.
    const double now = world_.now();
    const double start = vehicle.ready < now - Line::rounding_at(now) ? now : vehicle.ready;
    vehicle.ready = world_.calendar.snap(start + road.travel_time);
    join(road, vehicle);
  }
  if (observer_) [[unlikely]] {
    observer_->entered(road, vehicle);
  }
}

void Engine::join(Line& line, Vehicle& vehicle) {
  vehicle.next = nullptr;
  if (line.driving == nullptr) line.driving = &vehicle;
  Vehicle* const in_front = std::exchange(line.last, &vehicle);
  if (line.first == nullptr) return bring_to_front(line, vehicle);
  in_front->next = &vehicle;
  if (line.second == nullptr) line.second = &vehicle;
}

void Engine::bring_to_front(Line& line, Vehicle& vehicle) {
  line.first = &vehicle;
  line.second = vehicle.next;
  line.ahead = vehicle.ahead != none ? &world_.roads[vehicle.ahead] : nullptr;
  schedule(line);
}

void Engine::schedule(Line& line) {
  detail::EventCalendar<double>& calendar = world_.calendar;
  double time = calendar.checked(std::max({calendar.now(), line.first->ready, line.free_at}));
  if (time >= line.green.until) line.green = line.signal->green_at(time, line.offset);
  time = calendar.snap(std::max(time, line.green.from));
  if (world_.is_later(time)) [[likely]] {
    calendar.schedule(line, calendar.checked(time));
  } else {
    due_.push_back(&line);
  }
}

void Engine::arrive(Vehicle& vehicle) {
  const double now = world_.now();
  world_.trips.present.add(now, -1);
  world_.trips.times.add(now - vehicle.started);
  world_.trips.delays.add(vehicle.delay);
  if (observer_) [[unlikely]] {
    observer_->arrived(vehicle);
  }
  world_.vehicles.give_back(&vehicle);
}

void Engine::finish() {
  if (!observer_) return;
  std::vector<Observer::Stay> stays;
  for (const Line& line : world_.lines) {
    for (const Vehicle* one = line.first; one != nullptr; one = one->next) {
      stays.push_back({&line, one});
    }
  }
  drives_.for_each([&](const Drive& drive) {
    if (drive.is_scheduled()) stays.push_back({drive.road, drive.vehicle});
  });
  observer_->finish(std::move(stays));
}

}  // namespace saltus::traffic
