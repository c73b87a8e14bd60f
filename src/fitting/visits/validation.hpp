#pragma once

#include <vector>

#include "fitting/results.hpp"
#include "saltus/experiment/results.hpp"

namespace saltus::fitting {

/// Fills in the model's comparisons, agreement and conclusion. `simulated` are the model's results,
/// and `replayed` those of its servers with the log's own arrivals and services.
void validate(FirstModel& model, std::vector<double> waits, const SampleFit& service,
              const ScenarioResults& simulated, const ScenarioResults& replayed);

}  // namespace saltus::fitting
