#pragma once

#include <vector>

#include "models/flow/plan/index.hpp"
#include "queueing/rules.hpp"

namespace saltus::flow {

/// How `run.periods` divides the measured time.
struct PeriodPlan {
  Index count() const { return static_cast<Index>(starts.size()); }
  bool repeats() const { return cycle < queueing::unlimited; }

  /// In the order in which the periods are numbered. They rise, but within a cycle they may wrap
  /// round once. Empty if the model has no periods.
  std::vector<double> starts;
  double cycle = queueing::unlimited;
  bool follows_warmup = false;  ///< The starts count from its end, and not from time 0.
  double warmup = 0;            ///< As far as it is known, and the `end` too: for labels.
  double end = queueing::unlimited;
};

}  // namespace saltus::flow
