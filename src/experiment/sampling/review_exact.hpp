#pragma once

#include <cstddef>
#include <optional>

#include "experiment/sampling/sample.hpp"
#include "saltus/experiment/results.hpp"

namespace saltus {

/// Warns if the results are further from the exact values than chance allows (`far_from_exact`), or
/// else if the run is too short to be expected to agree with them (`short_run`).
std::optional<Warning> review_exact(const Sample& sample, const ScenarioResults& results,
                                    std::size_t scenarios);

}  // namespace saltus
