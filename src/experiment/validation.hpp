#pragma once

#include <cstdint>
#include <vector>

#include "experiment/sampling/sample.hpp"

namespace saltus {

/// An empty sample for each scenario. Throws std::invalid_argument if the experiment makes no sense
/// or is beyond the limits.
std::vector<Sample> checked_samples(const Experiment& experiment, const Control& control,
                                    std::uint64_t max_scenarios);

/// Throws std::invalid_argument unless the scenarios can share one log.
void check_log(const Experiment& experiment);

}  // namespace saltus
