#include "experiment/inspection.hpp"

#include "experiment/limits.hpp"
#include "experiment/sampling/summary.hpp"
#include "experiment/validation.hpp"

namespace saltus {

std::vector<Inspection> inspect(const Experiment& experiment) {
  std::vector<Inspection> inspections;
  for (Sample& sample : checked_samples(experiment, {}, limits::scenarios)) {
    const Subject& subject = sample.subject;
    Sample* const only = &sample;
    Results empty = summarize(experiment, {&only, 1}, false);
    inspections.push_back({subject.scenario->name, subject.scenario->parameters, subject.length,
                           subject.model().summary(), subject.metrics,
                           std::move(empty.scenarios.front().warnings)});
  }
  return inspections;
}

}  // namespace saltus
