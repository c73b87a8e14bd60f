#pragma once

#include <span>

#include "experiment/replication/runner.hpp"
#include "experiment/sampling/sample.hpp"

namespace saltus {

/// Runs pilots for the samples whose warm-up or duration is to be chosen, and fills in their plans.
/// With `shared`, all get the longest that any needs, so that their random numbers stay in step.
void choose_lengths(Runner& runner, std::span<Sample* const> samples, bool shared);

/// The least number with two significant digits that is at least `value`, which is not negative.
double round_up(double value);

}  // namespace saltus
