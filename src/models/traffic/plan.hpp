#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "expression/expression.hpp"
#include "modelling/arrivals.hpp"
#include "random/weight_table.hpp"
#include "saltus/kernel/detail/event_calendar.hpp"

// A traffic model as it is after checking: every name is an index.
namespace saltus::traffic {

using Index = std::uint32_t;

/// Stands for a road, node or the like that is absent.
inline constexpr Index none = std::numeric_limits<Index>::max();
inline constexpr double unlimited = std::numeric_limits<double>::infinity();

/// The most vehicles that can be on their way at once.
inline constexpr std::size_t max_vehicles = 5'000'000;

/// Times in the model must be shorter, so that their sums stay finite.
inline constexpr double longest_time = 1e100;

/// East and north.
using Position = std::pair<double, double>;

/// From `from` up to, but not including, `until`.
struct Green {
  double from = 0;
  double until = 0;
};

/// When in its cycle a light is green for a road. Roads that are alike in this share one.
struct Signal {
  /// The green that holds at `time`, or else the next, if a cycle begins at `offset`. There must be
  /// one. A time that misses an end of a green only by a rounding error counts as that end.
  Green green_at(double time, double offset) const;
  double green_share() const;

  double cycle = 0;
  std::vector<Green> greens;  ///< Within a cycle, in order. None is empty.
};

struct NodePlan {
  std::string name;
  bool through = true;  ///< Whether routes may pass through it, and not only begin or end there.
  std::optional<Position> position;
};

struct RoadPlan {
  bool is_closed() const {
    return capacity == 0 || storage == 0 || (signal && signal->greens.empty());
  }
  /// Whether a vehicle can be held at its end, though there is room ahead.
  bool can_hold_up() const { return capacity < unlimited || signal; }

  std::string name;
  Index from = 0;
  Index to = 0;
  double travel_time = 0;  ///< The mean, if it is random.
  std::optional<expression::Expression> random_time;
  double capacity = unlimited;
  double storage = unlimited;
  std::shared_ptr<const Signal> signal;  ///< Null if there is no light at its end.
  double offset = 0;                     ///< That light's.
  Location location;
};

/// Where some trips go from and to. Those of a file are shared by all scenarios.
struct Demand {
  struct Pair {
    Index from = 0;  ///< A place in `places`.
    Index to = 0;
    int line = 0;  ///< In `source`.
    double weight = 1;
  };

  std::vector<std::string> places;
  std::vector<Pair> pairs;
  /// If set, it picks a pair for each trip. Otherwise there is one pair, or one for each arrival.
  std::optional<detail::WeightTable> lottery;
  double total = 1;                          ///< Of the weights.
  std::shared_ptr<const SourceText> source;  ///< Null unless the pairs have lines of their own.
};

/// One item of `trips`, or the `demand`.
struct TripPlan {
  std::string stream;  ///< What the names of its random numbers start with.
  std::string label;   ///< Such as "west to east".
  modelling::Arrivals arrivals;
  expression::Expression gap;
  expression::Expression group{1.0};
  std::shared_ptr<const Demand> demand;
  std::vector<Index> nodes;  ///< For each of the demand's places.
};

struct LightPlan {
  std::string name;
  std::vector<Index> nodes;
  double cycle = 0;
  std::size_t phases = 0;
};

struct Rerouting {
  double every = 0;
  double share = 0;  ///< Of the vehicles.
};

class Routes;

struct Plan {
  /// "12.5 min"
  std::string describe_time(double time) const;
  /// The least time between two vehicles that leave the road, on this model's clock.
  double headway(const RoadPlan& road) const { return grid.snap(1 / road.capacity); }
  /// The most vehicles that can leave an open road in a unit of time, in the long run.
  double throughput(const RoadPlan& road) const;

  std::vector<NodePlan> nodes;
  std::vector<RoadPlan> roads;  ///< As written.
  std::vector<Index> by_name;   ///< The roads in order of name, which settles ties.
  std::vector<LightPlan> lights;
  std::vector<TripPlan> trips;  ///< In an order that does not depend on that of the lines.
  std::shared_ptr<const Routes> routes;
  std::optional<Rerouting> rerouting;

  detail::Grid<double> grid;
  TimeUnit time_unit = TimeUnit::minutes;
  std::optional<double> clock;  ///< As in `ChartPlan`.
  bool has_duration = false;
  std::optional<double> end;  ///< Of the run, if the model sets it.
};

}  // namespace saltus::traffic
