#pragma once

#include <atomic>
#include <functional>
#include <string_view>

#include "saltus/experiment/experiment.hpp"

// Waveforms as a value change dump (IEEE 1364), which GTKWave and its like read.
//
// A dump holds one replication, which is run again for it: so it costs nothing when it is not asked
// for, and does not depend on threads, journals or a log. It streams, in bounded memory.
namespace saltus::report {

using ByteSink = std::function<void(std::string_view)>;

/// Throws std::invalid_argument unless the experiment's models have waveforms.
void expect_waveforms(const Experiment& experiment);

/// Dumps the first replication of the first scenario in the `results` of the experiment. Returns
/// false if `interrupt`, which may be null, cut it short.
bool write_vcd(const Experiment& experiment, const Results& results, const ByteSink& sink,
               const std::atomic<bool>* interrupt);

/// Dumps the replication that failed, up to its failure.
bool write_vcd(const Experiment& experiment, const RunFailure& failure, const ByteSink& sink,
               const std::atomic<bool>* interrupt);

}  // namespace saltus::report
