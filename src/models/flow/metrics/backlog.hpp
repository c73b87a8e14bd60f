#pragma once

#include <algorithm>
#include <functional>
#include <vector>

#include "models/flow/metrics/statistics.hpp"
#include "saltus/experiment/model.hpp"

namespace saltus::flow {

/// Those of one flow who are inside.
struct Inside {
  void add(double arrived) {
    first_arrival = std::min(first_arrival, arrived);
    last_arrival = std::max(last_arrival, arrived);
  }

  bool any_held_up = false;
  double first_arrival = unlimited;
  double last_arrival = -unlimited;
};

/// For a run that was stopped `now`: a warning for each flow whose times are likely too low, since
/// those who took longest have not left.
std::vector<Warning> warn_of_backlogs(const Plan& plan, const Statistics& statistics, double now,
                                      const std::function<Inside(Index flow)>& find_inside);

}  // namespace saltus::flow
