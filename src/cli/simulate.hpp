#pragma once

#include <string>
#include <vector>

#include "cli/command.hpp"
#include "cli/options.hpp"
#include "experiment/model_file/model_file.hpp"

namespace saltus::cli {

/// --json, --csv, --log and the others that `simulate` writes or prints by.
Options output_options();

/// Loads the model, runs it and reports, as every command that simulates does. `replay_start` is
/// the start of a command that would run the same model, such as {"run", "bank.yaml"}.
Exit simulate(const ModelFile& file, const Overrides& overrides, const Arguments& arguments,
              const std::vector<std::string>& replay_start);

}  // namespace saltus::cli
