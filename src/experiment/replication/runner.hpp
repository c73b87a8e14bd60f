#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <span>
#include <vector>

#include "experiment/journal/journal.hpp"
#include "experiment/replication/replicate.hpp"

namespace saltus {

/// Carries out tasks on many threads, or on a cluster. All of an experiment's simulating goes
/// through `run`, so nothing else need know of those, or of journals, logs, progress and Ctrl-C.
class Runner {
 public:
  /// Opens the journal and begins the log.
  Runner(const Experiment& experiment, const Control& control);

  /// Returns an outcome for each task; after an interruption, some are empty. Throws a RunFailure
  /// for the first task that fails.
  std::vector<std::optional<Outcome>> run(std::span<const Task> tasks, bool logged = false);

  /// Is given a task's place, and its outcome.
  using Take = std::function<void(std::size_t, Outcome)>;
  /// The same, but outcomes are handed over as soon as they can be, so that few are in memory and
  /// taking them holds up no other thread. `take` is called in order, on one thread at a time.
  void run(std::span<const Task> tasks, bool logged, const Take& take);

  /// From now on a task that fails ends only its scenario. Its outcome has no values, and
  /// `take_failure` tells of it.
  void go_on_after_failures() { goes_on_ = true; }
  /// The first failure of the scenario since this was last asked. It must be asked before the
  /// scenario is destroyed.
  std::optional<RunFailure> take_failure(const PreparedScenario& prepared);

  /// Tells the progress display of tasks that are about to be run.
  void expect_replications(std::size_t count) { replications_.total += static_cast<double>(count); }

  /// How many tasks to give `run` at most: enough to keep all busy, and few enough that their
  /// outcomes fit in memory, to judge by those of the last call.
  [[nodiscard]] std::size_t tasks_at_once() const;

  /// Whether an interruption has cost any task its outcome.
  [[nodiscard]] bool interrupted() const { return interrupted_; }
  [[nodiscard]] bool has_log() const { return control_.log != nullptr; }

 private:
  class Round;

  std::vector<std::optional<Outcome>> run_on_cluster(std::span<const Task> tasks, bool logged,
                                                     Progress progress);
  void report(const Progress& progress);
  Outcome keep_failure(const Task& task, std::string_view cause);

  const Experiment& experiment_;
  const Control& control_;
  std::size_t threads_;
  std::uint64_t identity_ = 0;  // Worked out only for a cluster.
  std::unique_ptr<Journal> journal_;
  Progress pilots_{"pilot runs"};
  Progress replications_{"replications"};
  std::chrono::steady_clock::time_point next_report_;
  bool interrupted_ = false;
  std::size_t outcome_bytes_ = 0;  // The largest in the last round that had any.
  bool goes_on_ = false;
  std::mutex failures_mutex_;
  std::map<const PreparedScenario*, RunFailure> failures_;
};

}  // namespace saltus
