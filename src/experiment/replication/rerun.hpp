#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>

#include "saltus/experiment/experiment.hpp"

// Running the replications of finished results again, to see more of them.
namespace saltus {

/// The scenario that made the one at `place` in the results. Throws std::invalid_argument if the
/// experiment has none.
const Scenario& scenario_of(const Results& results, std::size_t place,
                            const Experiment& experiment);

/// Which replications to log; all, if empty.
struct LogChoice {
  std::optional<std::size_t> scenario;  ///< A place in the results.
  std::optional<std::uint64_t> replication;
};

/// Gives `control.log` the log of the replications in `results`, which `experiment` made. Throws
/// std::invalid_argument if the model keeps no log, or none of them is chosen.
void write_log(const Results& results, const Experiment& experiment, const LogChoice& choice,
               const Control& control);

}  // namespace saltus
