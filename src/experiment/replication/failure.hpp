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

}  // namespace saltus
