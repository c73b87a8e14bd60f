#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "saltus/experiment/model.hpp"
#include "saltus/experiment/results.hpp"

namespace saltus {
namespace detail {
class Cluster;
struct CompiledScenario;
struct FailureAccess;
}  // namespace detail

/// How long each replication lasts. With no duration it lasts until nothing is left to happen.
struct RunLength {
  std::optional<double> duration;  ///< Measured time, after the warm-up.
  double warmup = 0;
  bool choose_duration = false;  ///< Let pilot runs choose it, in place of `duration`.
  bool choose_warmup = false;    ///< Likewise.
  std::optional<std::uint64_t> max_events;
  /// Of the model's clock, if it counts in ticks. Lengths that are chosen are rounded up to it.
  double tick = 0;

  bool operator==(const RunLength&) const = default;
};

struct Scenario {
  std::string name;
  std::shared_ptr<const Model> model;
  std::vector<Parameter> parameters;  ///< For the results only: the model already has them.
  std::optional<RunLength> length;    ///< In place of the experiment's.
  std::vector<Warning> warnings;      ///< Passed on to the results.
};

/// How narrow a metric's interval must become.
struct Precision {
  std::string metric;
  double half_width = 0;
  bool relative = true;  ///< `half_width` is a share of the mean: 0.02 for 2%.

  bool operator==(const Precision&) const = default;
};

/// How much to sample. All scenarios share it, since they are compared replication by replication.
struct Sampling {
  std::uint64_t seed = 1;
  /// 10 if empty. With a precision, and in a search, it is the number to start from.
  std::optional<std::uint64_t> replications;
  /// Where a precision gives up (10,000 if empty), or a search does for one candidate (1,000).
  std::optional<std::uint64_t> max_replications;
  std::vector<Precision> precision;
  double confidence = 0.95;
  bool antithetic = false;  ///< Each even replication mirrors the random numbers of the one before.
  /// Make one long run, cut into so many batches for its intervals. A precision then lengthens it,
  /// to at most `max_replications` times the duration.
  std::optional<std::uint64_t> batches;
  /// Run only the replication with this number.
  std::optional<std::uint64_t> replay;

  bool operator==(const Sampling&) const = default;
};

/// All that decides the results.
struct Experiment {
  std::string name;
  std::vector<Scenario> scenarios;  ///< The first is the base for comparisons.
  RunLength length;
  Sampling sampling;
  std::string time_unit;  ///< Such as "minutes"; may be empty.
  /// Any text that changes when the models or their data do. It keeps a journal from being misused.
  std::string fingerprint;
};

/// Turns the models' logs into bytes, and takes them in an order that does not depend on threads.
class LogWriter {
 public:
  virtual ~LogWriter() = default;

  /// Called once, before the others.
  virtual void begin(std::span<const std::string> columns) = 0;
  /// Adds one row to `bytes`. Called by many threads at once.
  virtual void format(std::string& bytes, std::string_view scenario, std::uint64_t replication,
                      std::span<const Log::Cell> row) const = 0;
  /// Takes whole rows, in order. Called by one thread at a time.
  virtual void write(std::string_view bytes) = 0;
};

struct Progress {
  std::string_view stage;  ///< What is being counted: "replications", "pilot runs" or "charts".
  double done = 0;         ///< With the fractions of those under way.
  double total = 0;        ///< It grows if more turn out to be needed.
};

/// How an experiment is carried out. None of it changes the results of one that finishes.
struct Control {
  std::size_t threads = 0;  ///< 0 for as many as there are usable cores.
  /// Called about ten times a second, on the calling thread. If it throws, the run is abandoned.
  std::function<void(const Progress&)> progress;
  /// Once this is true, the experiment soon returns what has finished, marked as partial.
  const std::atomic<bool>* interrupt = nullptr;
  /// A file that records each finished replication, and from which they are taken if it exists.
  std::string journal;
  LogWriter* log = nullptr;
  detail::Cluster* cluster = nullptr;  ///< For the Python package only.
};

/// A replication failed. If several would, this is the lowest-numbered, for any number of threads.
class RunFailure : public std::runtime_error {
 public:
  RunFailure(const std::string& message, std::size_t scenario, std::uint64_t replication,
             const RunLength& length)
      : std::runtime_error(message),
        scenario_(scenario),
        replication_(replication),
        length_(length) {}

  /// Its place in `Experiment::scenarios`.
  [[nodiscard]] std::size_t scenario() const { return scenario_; }
  /// What `Sampling::replay` must be to see the failure again.
  [[nodiscard]] std::uint64_t replication() const { return replication_; }
  /// The length that it ran with, with nothing left to choose.
  [[nodiscard]] const RunLength& length() const { return length_; }

 private:
  friend struct detail::FailureAccess;

  std::size_t scenario_;
  std::uint64_t replication_;
  RunLength length_;
  std::shared_ptr<const detail::CompiledScenario> compiled_;
};

/// Runs the replications of every scenario, on common random numbers, and compares each with the
/// first. Throws std::invalid_argument for settings that make no sense or a journal of something
/// else, RunFailure if a model fails, and std::system_error if the journal cannot be written.
///
///     Results results = run_experiment({.name = "Bank", .scenarios = {{"today", model}}});
///     double wait = *results.scenarios[0]["wait"].mean;
Results run_experiment(const Experiment& experiment, const Control& control = {});

/// Gives the scenarios of `results`, which `experiment` made, their charts. It runs their first
/// replications again with a `Recorder`, so no metric can change. Of the control it uses the
/// threads, the progress and the interrupt. If there are too many scenarios to chart in bounded
/// memory, the later ones get only their headlines and clock.
void add_charts(Results& results, const Experiment& experiment, const Control& control = {});

}  // namespace saltus
