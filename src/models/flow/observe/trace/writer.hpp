#pragma once

#include <memory>

#include "experiment/replication/replay_output.hpp"
#include "models/flow/metrics/metrics.hpp"

namespace saltus::flow {

/// Tells a replication event by event, for a person to read. All three must outlive the writer.
std::unique_ptr<ReplayWriter> open_trace(const Plan& plan, const Metrics& metrics,
                                         const ReplaySource& source);

}  // namespace saltus::flow
