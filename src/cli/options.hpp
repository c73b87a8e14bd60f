#pragma once

#include <cstdint>
#include <initializer_list>
#include <vector>

#include "cli/command.hpp"
#include "study/output_files.hpp"
#include "study/request.hpp"

// The options that several commands share.
namespace saltus::cli {

using Options = std::vector<Option>;

Options join(std::initializer_list<Options> parts);

Option option_for(const study::Setting& setting);

/// MODEL, --set and --scenario.
Options model_options();
Option set_option();
Option sweep_option();
/// --duration, --warmup, --max-events and --method.
Options length_options();
/// --replications, --seed and the others that every command that simulates has.
Options sampling_options();
/// --precision, --batches and --replay.
Options estimation_options();

/// The flag's value, or 0 if it was not given. Throws std::invalid_argument if it is out of range.
std::uint64_t read_whole(const Arguments& arguments, const std::string& flag, std::uint64_t least,
                         std::uint64_t most);

/// What those of the options above that were given ask of a model file.
Overrides read_overrides(const Arguments& arguments);

/// Those of the `flags` that were given, with their values.
study::OutputFiles::Paths read_paths(const Arguments& arguments,
                                     const std::vector<std::string>& flags);

}  // namespace saltus::cli
