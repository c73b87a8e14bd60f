#pragma once

#include <string>
#include <utility>
#include <vector>

#include "fitting/fit.hpp"
#include "study/request.hpp"

// Requests as command lines, whichever front end made them.
namespace saltus::study {

/// Keywords with their values, in order. A keyword may repeat.
using Keywords = std::vector<std::pair<std::string, std::string>>;

/// The command that gives the same results. It is empty if the model or its data is in no file.
std::string repeat_command(const Request& request);
/// Likewise for a fit. `model_path` is empty unless a model is made.
std::string repeat_command(const fitting::Request& request, const std::string& model_path);

/// The settings that run only the replication that failed. `study` was loaded with `overrides`.
Keywords replay_keywords(const Overrides& overrides, const Study& study, const RunFailure& failure);
/// The command that runs the request's model with those settings.
std::string replay_command(const Request& request, const Keywords& replay);

}  // namespace saltus::study
