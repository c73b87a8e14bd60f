#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "cli/command.hpp"
#include "experiment/model_file/model_file.hpp"

namespace saltus::cli {

/// What was typed, less the options that change no result: outputs, threads and the like.
std::string repeat_command(const Command& command, const Arguments& arguments);

/// The command that runs only the replication that failed. `start` follows "saltus".
std::string replay_command(const std::vector<std::string>& start, const Overrides& overrides,
                           const Study& study, const RunFailure& failure);

}  // namespace saltus::cli
