#pragma once

#include "base/diagnostics.hpp"
#include "models/flow/plan/plan.hpp"

namespace saltus::flow {

/// Reports the keys that are not there, though a table's column, a trace or a draw gives them: a
/// route that names a machine which the model lacks, say. It keeps silent wherever a condition
/// might keep such a key from being used.
void refuse_foreseen_keys(const Plan& plan, Diagnostics& diagnostics);

}  // namespace saltus::flow
