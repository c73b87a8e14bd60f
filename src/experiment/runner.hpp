#pragma once

#include <chrono>
#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "experiment/journal.hpp"
#include "experiment/replicate.hpp"

namespace saltus {

/// Carries out tasks on many threads. All of an experiment's simulating goes through `run`, so this
/// is the one place that knows of threads, journals, logs, progress and interruption.
class Runner {
 public:
  /// Opens the journal and begins the log.
  Runner(const Experiment& experiment, const Control& control);

  /// Returns an outcome for each task; after an interruption, some are empty. Throws a RunFailure
  /// for the first task that fails.
  std::vector<std::optional<Outcome>> run(std::span<const Task> tasks, bool logged = false);

  /// Tells the progress display of tasks that are about to be run.
  void expect_replications(std::size_t count) { replications_.total += static_cast<double>(count); }

  /// Whether an interruption has cost any task its outcome.
  [[nodiscard]] bool interrupted() const { return interrupted_; }
  [[nodiscard]] bool has_log() const { return control_.log != nullptr; }

 private:
  class Round;

  const Experiment& experiment_;
  const Control& control_;
  std::size_t threads_;
  std::unique_ptr<Journal> journal_;
  Progress pilots_{"pilot runs"};
  Progress replications_{"replications"};
  std::chrono::steady_clock::time_point next_report_;
  bool interrupted_ = false;
};

}  // namespace saltus
