#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <vector>

#include "fitting/cases/process_model.hpp"
#include "random/special.hpp"
#include "saltus/experiment/results.hpp"

// The same measures of a log and of a run of a model with probes, in the model's unit.
namespace saltus::fitting::cases {

/// Totals for one activity of the tree.
struct Totals {
  double count = 0;
  double lag = 0;  ///< From enabling to the end.
  double work = 0;
  double delay = 0;   ///< From enabling to joining the queue; not known of a log.
  double firsts = 0;  ///< In a log: how many started just as their case is taken to have arrived.

  [[nodiscard]] double mean(double total) const { return count > 0 ? total / count : 0; }
};

struct Measures {
  double cases = 0;
  double mean = 0;  ///< Of the cycle time, like the next two.
  double median = 0;
  double p90 = 0;
  std::vector<Totals> blocks;
  double arrivals = 0;  ///< Of a log: with the cases that are not whole.
};

/// The cases that did each activity equally often, in whatever order.
struct Path {
  double mark = 0;
  double count = 0;
  std::vector<Index> activities;  ///< In the order of its first case.
};

/// Of the whole cases.
Measures measure_log(const EventLog& log, const Walks& walks, const ProcessModel& model,
                     const DiscoverySettings& settings);

/// The commonest first.
std::vector<Path> list_paths(const EventLog& log);

/// For each replication in which a case ended.
std::vector<Measures> measure_runs(const ScenarioResults& results, const ProcessModel& model);

/// The mean of a measure over some runs, and how far one run strays from it.
struct Spread {
  double mean = 0;
  double sd = 0;

  template <class Measure>
  Spread(const std::vector<Measures>& runs, Measure measure) {
    for (const Measures& run : runs) mean += std::invoke(measure, run) / real(runs.size());
    for (const Measures& run : runs) sd += portable::square(std::invoke(measure, run) - mean);
    sd = runs.size() > 1 ? std::sqrt(sd / real(runs.size() - 1)) : 0;
  }

  /// Whether a log's value differs by more than chance, and by more than this share.
  [[nodiscard]] bool excludes(double value, double share) const {
    return std::abs(value - mean) > std::max(2 * sd, share * value);
  }
};

}  // namespace saltus::fitting::cases
