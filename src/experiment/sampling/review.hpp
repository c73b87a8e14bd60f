#pragma once

#include <cstddef>
#include <vector>

#include "experiment/sampling/sample.hpp"
#include "saltus/experiment/results.hpp"

namespace saltus {

/// All that the reader of one scenario's results should be warned of, the gravest first.
/// `scenarios` is how many are reviewed together, which the chance of a false alarm allows for.
std::vector<Warning> review(const Sample& sample, const ScenarioResults& results,
                            std::size_t scenarios, bool partial);

}  // namespace saltus
