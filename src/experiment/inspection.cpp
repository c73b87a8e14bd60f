#include "experiment/inspection.hpp"

#include <utility>

#include "experiment/families.hpp"
#include "experiment/limits.hpp"
#include "experiment/sampling/summary.hpp"
#include "experiment/validation.hpp"

namespace saltus {

std::vector<Inspection> inspect(const Experiment& experiment) {
  std::vector<Inspection> inspections;
  for (Sample& sample : checked_samples(experiment, {}, limits::scenarios)) {
    const PreparedScenario& prepared = sample.prepared;
    Sample* const only = &sample;
    Results empty = summarize(experiment, {&only, 1}, false);
    inspections.push_back({prepared.scenario->name, prepared.scenario->parameters, prepared.length,
                           prepared.model().summary(), prepared.metrics,
                           std::move(empty.scenarios.front().warnings)});
  }
  return inspections;
}

std::vector<Inspection> without_members(std::vector<Inspection> scenarios) {
  for (Inspection& scenario : scenarios) {
    const std::vector<bool> are_members = find_members(scenario.metrics);
    std::vector<Metric> kept;
    for (std::size_t index = 0; index < are_members.size(); ++index) {
      if (!are_members[index]) kept.push_back(std::move(scenario.metrics[index]));
    }
    scenario.metrics = std::move(kept);
  }
  return scenarios;
}

}  // namespace saltus
