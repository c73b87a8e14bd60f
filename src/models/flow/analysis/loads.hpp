#pragma once

#include <vector>

#include "models/flow/analysis/findings.hpp"

namespace saltus::flow::analysis {

/// The work that open flows would bring to a resource or pool if nobody were lost or held back.
struct OfferedLoad {
  double work = 0;   ///< In servers, on average, while arrivals last.
  double share = 0;  ///< Of what the servers on duty can do.
  double peak = 0;   ///< The highest such share, at times when any are on duty.
  bool varies = false;
  bool meets_nobody = false;  ///< Some of it comes while nobody is on duty.

  /// The least time that they need, together, for each lap of the population that needs most.
  double time_for_a_lap = 0;

  // What is left out, so that the figures are lower bounds.
  bool misses_arrivals = false;
  bool misses_routes = false;
  bool misses_times = false;
  bool misses_repairs = false;
  bool misses_pooled = false;
  bool misses_population = false;

  bool misses_servers = false;  ///< They follow a variable, so only the `work` is known.
  bool has_losses = false;      ///< Some may be lost here or before, so that less work is done.
};

OfferedLoad offered_load(const Findings& findings, Index resource);

}  // namespace saltus::flow::analysis
