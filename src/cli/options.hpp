#pragma once

#include <initializer_list>
#include <vector>

#include "cli/command.hpp"
#include "experiment/model_file/model_file.hpp"

// The options that several commands share.
namespace saltus::cli {

using Options = std::vector<Option>;

Options join(std::initializer_list<Options> parts);

/// MODEL, --set and --scenario.
Options model_options();
Option set_option();
Option sweep_option();
/// --duration, --warmup and --max-events.
Options length_options();
/// --replications, --seed and the others that every command that simulates has.
Options sampling_options();
/// --precision, --batches and --replay.
Options estimation_options();

/// What those of the options above that were given ask of a model file.
Overrides read_overrides(const Arguments& arguments);

}  // namespace saltus::cli
