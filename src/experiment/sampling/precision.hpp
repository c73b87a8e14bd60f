#pragma once

#include <span>

#include "experiment/replication/runner.hpp"
#include "experiment/sampling/sample.hpp"

namespace saltus {

/// Runs the replications that the sampling asks for: a fixed number, or more of them (or a longer
/// run, with batches) until every scenario meets every precision. If the cap comes first, the
/// samples that fall short get a warning. All that is decided depends only on finished rounds.
void gather(Runner& runner, std::span<Sample* const> samples, const Sampling& sampling);

}  // namespace saltus
