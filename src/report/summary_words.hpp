#pragma once

#include <string>

#include "saltus/experiment/results.hpp"

// What both the terminal's tables and the report say of an experiment.
namespace saltus::report {

/// "10 replications, measured for 480 min. Seed 1." There must be a scenario.
std::string describe_runs(const Results& results);

/// "Lowest tellers with teller.wait.mean <= 2"
std::string describe_goal(const SearchResults& search);

}  // namespace saltus::report
