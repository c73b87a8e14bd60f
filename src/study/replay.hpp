#pragma once

#include <cstddef>
#include <cstdint>

#include "experiment/replication/replay_output.hpp"

// Running one replication again, for a replay output of its kind of model.
namespace saltus::study {

/// Which replication to run again.
struct Replay {
  std::size_t scenario = 0;  ///< A place in the experiment.
  std::uint64_t replication = 1;
  RunLength length;
  bool will_fail = false;  ///< Then it is written up to its failure.
};

/// The first replication of the first scenario in the `results` of the experiment.
Replay replay_of(const Results& results, const Experiment& experiment);
Replay replay_of(const RunFailure& failure);

/// Streams the output to the sink, and returns false if that was interrupted. Of the control it
/// uses the progress and the interrupt.
bool write_replay(const ReplayOutput& output, const ReplayOptions& options,
                  const Experiment& experiment, const Replay& replay, const ByteSink& sink,
                  const Control& control);

}  // namespace saltus::study
