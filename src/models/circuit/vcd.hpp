#pragma once

#include <memory>

#include "experiment/replication/replay_output.hpp"
#include "models/circuit/plan.hpp"

namespace saltus::circuit {

/// Writes the waveforms as a value change dump (IEEE 1364), which GTKWave and its like read, in
/// bounded memory. `plan` is that of the source's model.
std::unique_ptr<ReplayWriter> open_vcd(const Plan& plan, const ReplaySource& source);

}  // namespace saltus::circuit
