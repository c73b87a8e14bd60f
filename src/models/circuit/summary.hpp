#pragma once

#include <vector>

#include "models/circuit/plan.hpp"
#include "saltus/experiment/model.hpp"

namespace saltus::circuit {

/// The circuit's size, its gates and buses, and its longest path.
std::vector<SummaryTable> summarize(const Plan& plan);

}  // namespace saltus::circuit
