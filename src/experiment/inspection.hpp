#pragma once

#include <string>
#include <vector>

#include "saltus/experiment/experiment.hpp"

namespace saltus {

/// What can be said of a scenario without running it.
struct Inspection {
  std::string name;
  std::vector<Parameter> parameters;
  RunLength length;
  std::vector<SummaryTable> tables;
  std::vector<Metric> metrics;
  std::vector<Warning> warnings;
};

/// One for each scenario. Throws std::invalid_argument where running would.
std::vector<Inspection> inspect(const Experiment& experiment);

/// Leaves out the metrics of the members of families, as the short table does.
std::vector<Inspection> without_members(std::vector<Inspection> scenarios);

}  // namespace saltus
