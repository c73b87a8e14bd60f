#pragma once

#include "cli/command.hpp"
#include "cli/options.hpp"
#include "study/request.hpp"

namespace saltus::cli {

/// --json, --csv, --log and the others that `simulate` writes or prints by.
Options output_options();

/// Loads the model, runs it and reports, as every command that simulates does.
Exit simulate(study::Request request, const Arguments& arguments);

}  // namespace saltus::cli
