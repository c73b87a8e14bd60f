#pragma once

#include <span>
#include <vector>

#include "experiment/sampling/sample.hpp"
#include "experiment/sensitivity/plan.hpp"

namespace saltus::sensitivity {

/// Ranks the parameters by each of the plan's metrics. There is a sample for each of the results'
/// scenarios, which are what the moves of `parameters` refer to.
std::vector<detail::SensitivityResults::Tornado> rank(
    const SensitivityPlan& plan, std::span<const detail::SensitivityResults::Moved> parameters,
    const Results& results, std::span<Sample* const> samples);

}  // namespace saltus::sensitivity
