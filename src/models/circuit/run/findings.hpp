#pragma once

#include <vector>

#include "models/circuit/plan.hpp"
#include "models/circuit/run/gates.hpp"
#include "models/circuit/run/statistics.hpp"

namespace saltus::circuit {

/// What the reader should know of a replication that ended at `end`: above all, why a final value
/// is missing, or may not be the one that the circuit would come to.
std::vector<Warning> review_the_end(const Plan& plan, const Gates& gates,
                                    const Statistics& statistics, Tick end);

}  // namespace saltus::circuit
