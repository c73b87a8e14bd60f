#pragma once

#include <map>
#include <string>

#include "cli/command.hpp"
#include "experiment/model_file/model_file.hpp"

// The command line that gives the same results as a call, which they note and their report shows.
namespace saltus::python {

/// Each keyword as the flag of its name.
cli::Arguments flags_for(const std::map<std::string, std::string>& keywords);

/// The subcommand `name`, with what is `typed` already and the flags for the overrides.
std::string command_for(const std::string& name, cli::Arguments typed, const Overrides& overrides);

}  // namespace saltus::python
