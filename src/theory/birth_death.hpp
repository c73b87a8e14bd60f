#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "theory/delays.hpp"
#include "theory/measures.hpp"

namespace saltus::theory {

/// M/M/c/K/N, first come, first served; with a `patience_rate`, Erlang A and its finite kin.
struct MarkovQueue {
  /// With a limited population, the rate for each member who is not in the station.
  double arrival_rate = 0;
  double service_rate = 0;
  double servers = 1;
  /// Places in the station, those in service included.
  double capacity = unlimited;
  double population = unlimited;
  /// The rate at which each who waits gives up: 1 over the mean of an exponential patience.
  double patience_rate = 0;
};

/// The share of time for which each number is in a station.
struct StateChances {
  double first = 0;             ///< Fewer than this are too rare to list.
  std::vector<double> chances;  ///< Of `first`, `first` + 1 and so on.
  double tail_ratio = 0;        ///< Beyond the list, each chance is this times the one before.

  [[nodiscard]] double operator()(double present) const;
};

struct MarkovSolution {
  Measures measures;
  Delays delays;
  StateChances states;

  /// The share of all arrivals, balkers and renegers too, that start within `target`.
  [[nodiscard]] double within_target(double target) const {
    return (1 - measures.balked - measures.reneged) * (1 - delays.wait_above(target));
  }
};

std::optional<MarkovSolution> solve(const MarkovQueue& queue);

/// The same, with the arrival rate a function of the number present. It must never rise, and the
/// queue's capacity or population must be limited.
std::optional<MarkovSolution> solve(const MarkovQueue& queue,
                                    const std::function<double(double)>& arrival_rate);

/// The share of arrivals that are lost with no waiting room. `load` is arrival rate times mean
/// service time.
std::optional<double> erlang_b(double servers, double load);

/// The share of arrivals that wait in M/M/c.
std::optional<double> erlang_c(double servers, double load);

}  // namespace saltus::theory
