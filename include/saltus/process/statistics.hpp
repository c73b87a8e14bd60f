#pragma once

#include <cstdint>
#include <optional>

#include "saltus/kernel/simulation.hpp"
#include "saltus/stats/histogram.hpp"

// What has been measured since something was made, or last reset. A figure with nothing to measure
// is absent, and a level that lasts no time is not measured.
namespace saltus {

/// A level, such as a queue's length, over time.
struct LevelStatistics {
  std::optional<double> mean;
  std::optional<double> max;
};

struct ResourceStatistics {
  Histogram wait;                ///< From asking to first being served; `count()` is of starts.
  std::optional<double> waited;  ///< The share of those waits that were above 0.
  LevelStatistics queue;         ///< Requests waiting, with those that were preempted.
  LevelStatistics busy;          ///< Units held.
  std::optional<double> utilization;  ///< The share of on-duty time that was busy.
  double overtime = 0;                ///< Server time worked beyond those on duty.
  std::uint64_t balked = 0;           ///< Found the waiting room full.
  std::uint64_t reneged = 0;          ///< Ran out of patience.
  std::uint64_t withdrawn = 0;        ///< Lost a race, or were interrupted, while waiting.
  std::uint64_t preempted = 0;
  std::uint64_t moved = 0;  ///< Jockeyed from its line to another.
  std::uint64_t setups = 0;
  std::optional<double> setting_up;  ///< The share of on-duty time that went on setups.
};

/// The gets, or the puts, that took effect.
struct TransferStatistics {
  std::uint64_t count = 0;
  std::optional<double> waited;  ///< The share with a wait above 0.
  std::optional<double> mean_wait;
  std::optional<double> max_wait;
};

struct StoreStatistics {
  LevelStatistics size;
  Histogram stay;  ///< Of each item that was got, from when it went in.
  TransferStatistics gets;
  TransferStatistics puts;
};

struct ContainerStatistics {
  LevelStatistics level;
  std::optional<double> empty;  ///< The share of time with nothing in it.
  Histogram take_wait;
  Histogram put_wait;
  double taken = 0;  ///< The total amount.
  double put = 0;
};

/// Ends a warm-up: has every resource, store and container measure anew, and keeps their levels.
void reset_statistics(Simulation& simulation);

}  // namespace saltus
