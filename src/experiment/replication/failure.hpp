#pragma once

#include <string>
#include <string_view>

#include "experiment/replication/replicate.hpp"

// How a failed replication is worded, wherever it ran.
namespace saltus {

/// Describes the exception that is being handled.
std::string current_cause();

RunFailure failure_of(const Task& task, const Experiment& experiment, std::string_view cause);

}  // namespace saltus
