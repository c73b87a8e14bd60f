#pragma once

#include <cstdint>
#include <deque>
#include <memory>
#include <vector>

#include "expression/evaluator.hpp"
#include "models/traffic/run/guide.hpp"
#include "models/traffic/run/observer.hpp"
#include "models/traffic/run/source.hpp"
#include "models/traffic/run/world.hpp"

namespace saltus::traffic {

/// Moves the vehicles. A crossing of a road usually costs one event, since a light is a formula
/// and only a line's first vehicle has a timer.
///
/// An instant is settled as a whole. Trips start, and then come rounds: in each, every line whose
/// first vehicle may leave applies to the road ahead, and the roads admit them in turn while there
/// is room, or room is made. Whoever that brings to the front of a line is in the next round.
class Engine {
 public:
  /// `charted` are the roads whose queues are drawn over time. The camera may be null.
  Engine(const Plan& plan, const std::vector<Index>& charted, const Replication& replication,
         Camera* camera);

  /// As `EventCalendar::run`.
  Stop run(double until, std::uint64_t max_events);
  /// Completes the log and the charts.
  void finish();

  World& world() { return world_; }
  const World& world() const { return world_; }

 private:
  // A vehicle with a random travel time joins its road's line only at the end, so it can overtake.
  struct Drive : detail::Timer {
    Drive* next;
    Vehicle* vehicle;
    Line* road;
  };

  // In departures.cpp.
  void start_sources(const Replication& replication);
  void start_trips();
  void start_group(Source& source, std::vector<Vehicle*>* early);
  void set_out(Vehicle& vehicle);
  void drive_at_random(Line& road, Vehicle& vehicle);
  [[noreturn]] void fail_overloaded(const Source& source) const;

  void look_up_way(Vehicle& vehicle, Line& road);
  void settle();
  void apply(Line& line);
  Index next_road(Vehicle& vehicle, Index node);
  void admit(Line& road);
  void join(Line& line, Vehicle& vehicle);
  void enter(Line& road, Vehicle& vehicle);
  Vehicle& leave(Line& line);
  void bring_to_front(Line& line, Vehicle& vehicle);
  void schedule(Line& line);
  void arrive(Vehicle& vehicle);

  World world_;
  const Routes& routes_;
  Guide guide_;
  std::unique_ptr<Observer> observer_;  // Null unless there is a log, a recorder or a camera.
  std::deque<Source> sources_;
  std::vector<std::unique_ptr<expression::Evaluator>>
      travel_times_;  // For each road, if it is random.
  detail::Pool<Drive> drives_;
  std::uint64_t last_number_ = 0;
  std::uint64_t round_ = 0;

  // The latest vehicle to enter a road, whose signpost is on its way from memory.
  struct Lookup {
    Vehicle* vehicle = nullptr;
    Line* road = nullptr;
    const Exit* exit = nullptr;
  };
  Lookup lookup_;

  // Within an instant.
  std::vector<Source*> starting_;
  std::vector<Line*> due_;
  std::vector<Line*> applying_;
  std::vector<Line*> admitting_;
};

}  // namespace saltus::traffic
