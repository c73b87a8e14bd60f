#pragma once

#include <memory>

#include "models/circuit/metrics.hpp"
#include "models/circuit/plan.hpp"
#include "saltus/experiment/model.hpp"

namespace saltus::circuit {

/// The plan and the gauges must outlive the run.
std::unique_ptr<Run> start_run(const Plan& plan, const Gauges& gauges,
                               const Replication& replication);

}  // namespace saltus::circuit
