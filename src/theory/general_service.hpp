#pragma once

#include <optional>
#include <span>
#include <vector>

#include "saltus/random/distribution.hpp"
#include "theory/measures.hpp"

// Stations with Poisson arrivals and service times from any distribution.
namespace saltus::theory {

/// Whether it is an exponential, by that name or another, with nothing cut off.
bool is_exponential(const Distribution& distribution);

/// M/G/1, by the Pollaczek-Khinchine formula. The means hold for any order of service that neither
/// looks at service times nor interrupts.
std::optional<Measures> mg1(double arrival_rate, const Distribution& service);

/// The chances of 0 to `count` - 1 being in an M/G/1 station, for the same orders of service.
std::optional<std::vector<double>> mg1_states(double arrival_rate, const Distribution& service,
                                              std::size_t count);

/// M/G/c/c, or M/G/infinity if `servers` is unlimited. The time in the station is the service time.
/// The state chances are those of the MarkovQueue with the same means.
std::optional<Measures> no_waiting(double arrival_rate, const Distribution& service,
                                   double servers);

/// Processor sharing: all start at once, and each of n is served at speed min(1, servers / n).
/// The state chances are those of the MarkovQueue with the same means. `queue` is absent.
std::optional<Measures> processor_sharing(double arrival_rate, const Distribution& service,
                                          double servers = 1, double capacity = unlimited);

struct PriorityClass {
  double arrival_rate = 0;
  Distribution service;
};

enum class Preemption { none, resume };

struct PrioritySolution {
  Measures total;
  /// In the order given. For a class that never arrives, the times are what one arrival would meet.
  std::vector<Measures> classes;
};

/// Priority classes, most urgent first, each first come, first served; the preempted keep their
/// place. With more than one server, all classes must have the same exponential service.
std::optional<PrioritySolution> priority_queue(std::span<const PriorityClass> classes,
                                               double servers, Preemption preemption);

}  // namespace saltus::theory
