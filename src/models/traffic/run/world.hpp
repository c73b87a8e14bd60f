#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "host/large_vector.hpp"
#include "models/traffic/plan.hpp"
#include "saltus/kernel/detail/pool.hpp"
#include "saltus/stats/histogram.hpp"
#include "saltus/stats/time_average.hpp"

namespace saltus::traffic {

/// One cache line.
struct alignas(64) Vehicle {
  Vehicle* next;  ///< The one behind.
  double ready;   ///< When it is past its travel time on this road.
  double entered;
  double started;
  double delay;  ///< So far.
  std::uint64_t number;
  Index origin;
  Index destination;
  Index ahead;  ///< Its next road if that has been looked up, and otherwise `none`.
  bool reroutes;
};

/// The vehicles of a road, in the order in which they reach its end. Or those in its driveway,
/// where trips that begin on it wait for room. The timer is for the first vehicle's leaving.
///
/// A line with a vehicle in it is always in one of these states: its timer is scheduled; it is due
/// in this instant; or it is `blocked`, on the list of those that wait for the road `ahead`.
struct alignas(64) Line : detail::Timer {
  /// Counts those who were past their travel time before `now`. No event marks that moment.
  void count_queue(double now) {
    for (const double before = now - rounding_at(now);
         driving != nullptr && driving->ready < before; driving = driving->next) {
      ++queue;
      ready_total += driving->ready;
    }
  }

  /// Times that are closer than this differ only by rounding errors.
  static double rounding_at(double time) { return 1e-12 * time; }

  // With the timer, these fill the cache line that tells what else to fetch for an event.
  Vehicle* first = nullptr;
  Vehicle* second = nullptr;
  Vehicle* driving = nullptr;  ///< The first that `queue` does not count.
  Line* ahead = nullptr;       ///< The first vehicle's next road, once that is known.
  Vehicle* last = nullptr;

  Line* waiting = nullptr;  ///< The first of the lines that wait for room here.
  Line* next_waiting = nullptr;
  double free_at = -unlimited;  ///< A headway after the last vehicle left.
  Green green{0, unlimited};    ///< The present one, or the next.
  double travel_time = 0;
  double headway = 0;
  std::uint32_t room = std::numeric_limits<std::uint32_t>::max();
  std::uint32_t queue = 0;

  std::uint64_t turn = 0;  ///< The round in which the last vehicle left.
  std::uint64_t left = 0;
  double delay = 0;        ///< The total of those who left.
  double ready_total = 0;  ///< Of those that `queue` counts.
  const Signal* signal = nullptr;
  double offset = 0;
  std::uint32_t longest_queue = 0;
  Index rank = 0;  ///< The roads by name, and then their driveways.
  Index to = 0;
  bool is_driveway = false;
  bool is_random = false;
  bool blocked = false;
};
static_assert(sizeof(Line) <= 192);

/// Those who are past their travel time, and still in a line.
struct Queue {
  double length = 0;
  double waited = 0;  ///< Their total so far.
};

Queue queue_of(const Line& line, double now);

struct TripStatistics {
  TimeAverage present;
  Histogram times;
  Histogram delays;
  std::uint64_t started = 0;
};

/// The state of one replication. The Engine changes it; the rest only look.
struct World {
  explicit World(const Plan& model);

  double now() const { return calendar.now(); }
  /// Whether `time` is after this instant. In minutes, 10 s and 20 s make 30 s only nearly, and
  /// that must decide nothing.
  bool is_later(double time) const { return time > now() + Line::rounding_at(now()); }
  void restart_measuring();
  Index road_of(const Line& line) const {
    return static_cast<Index>(&line - (line.is_driveway ? driveways : roads).data());
  }
  const RoadPlan& plan_of(const Line& line) const { return plan.roads[road_of(line)]; }

  /// Ends the run with the place, the time and the cause.
  [[noreturn]] void fail(const Location& location, std::string_view cause) const;

  const Plan& plan;
  detail::EventCalendar<double> calendar;
  detail::Pool<Vehicle> vehicles;
  host::LargeVector<Line> lines;
  std::span<Line> roads;           ///< The first half of the lines.
  std::span<Line> driveways;       ///< The second.
  std::vector<double> applied_at;  ///< When each road last applied to the one ahead.
  TripStatistics trips;

  /// A road when measuring began.
  struct Start {
    std::uint32_t room = 0;
    double waited = 0;  ///< By those in its queue.
  };
  double measured_from = 0;
  std::vector<Start> starts;
};

}  // namespace saltus::traffic
