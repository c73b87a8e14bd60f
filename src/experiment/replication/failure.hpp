#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "experiment/replication/replicate.hpp"

// How a failed replication is worded, wherever it ran.
namespace saltus {

/// Describes the exception that is being handled, while so many replications run at once.
std::string current_cause(std::size_t threads = 1);

RunFailure failure_of(const Task& task, const Experiment& experiment, std::string_view cause);

/// What ran in place of the scenario that failed; null if it ran as it is listed.
const detail::CompiledScenario* compiled_scenario_of(const RunFailure& failure);

}  // namespace saltus
