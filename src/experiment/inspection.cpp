#include "experiment/inspection.hpp"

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

}  // namespace saltus
