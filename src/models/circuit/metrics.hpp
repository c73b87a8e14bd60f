#pragma once

#include "modelling/gauges.hpp"
#include "models/circuit/plan.hpp"

namespace saltus::circuit {

class Gates;
class Statistics;

using Gauges = modelling::Gauges<Gates, Statistics>;

/// The plan must outlive them.
Gauges make_gauges(const Plan& plan);

}  // namespace saltus::circuit
