#pragma once

#include <optional>
#include <vector>

#include "models/traffic/plan.hpp"
#include "saltus/experiment/model.hpp"

// What the free-flow routes say of a model, without running it.
namespace saltus::traffic {

/// Vehicles in a unit of time. Where `every` or `group` has no known mean, they are 0.
struct Rates {
  double peak = 0;      ///< The highest in a timetable; for a list, the mean while it lasts.
  double long_run = 0;  ///< 0 if the trips come to an end.
};

Rates rates_of(const TripPlan& trip);

struct Load {
  Rates rates;
  double most = unlimited;  ///< What its capacity, light and storage let through in the long run.
  bool is_used = false;
  bool overloaded = false;  ///< In the long run, more want the road than can leave it.
  bool diverges = false;    ///< It is overloaded, nothing before it thins its traffic, and all fit.
  std::optional<double> exact_delay;
};

struct Loads {
  explicit Loads(const Plan& plan);

  /// The roads in use that have a light or a limit, from the highest peak load down.
  std::vector<Index> busiest;
  std::vector<Load> roads;
  double rate = 0;  ///< Of all trips, in the long run.
  bool unstable = false;
  std::optional<double> exact_delay;  ///< The mean over all trips.
  std::optional<double> exact_time;
};

std::vector<Warning> warn_of_overload(const Plan& plan, const Loads& loads);

/// For `saltus check`.
std::vector<SummaryTable> summarize(const Plan& plan, const Loads& loads);

}  // namespace saltus::traffic
