#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "saltus/experiment/detail/input_uncertainty.hpp"
#include "saltus/experiment/detail/sensitivity.hpp"
#include "saltus/experiment/model.hpp"
#include "saltus/stats/interval.hpp"

namespace saltus {

/// A value that sets one scenario apart from another.
struct Parameter {
  std::string name;
  std::variant<double, std::string> value;  ///< Times are in the model's unit.

  bool operator==(const Parameter&) const = default;
};

/// How a scenario stands against the first.
enum class Verdict {
  unknown,    ///< There is no interval to judge by.
  same,       ///< Equal in every replication.
  too_close,  ///< The difference could be chance.
  better,
  worse,
  lower,  ///< For a metric that is neither better nor worse for it.
  higher,
};

/// The enumerator as it is spelled above.
std::string_view name(Verdict verdict);

/// A scenario's `overall` less the first's.
struct OverallDifference : Estimate {
  /// Widened so that the intervals of all the scenarios hold together. The verdict rests on them.
  std::optional<double> adjusted_low;
  std::optional<double> adjusted_high;
  Verdict verdict = Verdict::unknown;
};

/// A scenario's value less the first's, paired replication by replication.
struct Difference : Interval {
  /// Widened so that the intervals of all the scenarios hold together. The verdict rests on it.
  std::optional<double> adjusted_half_width;
  Verdict verdict = Verdict::unknown;
  OverallDifference overall;
};

/// `count` is of the replications that had a value. There is no `half_width` where no honest
/// interval exists.
struct MetricResults : Interval {
  Metric metric;  ///< Here `diverges` tells what was found, by load or by trend.
  std::vector<std::optional<double>> values;  ///< One for each replication.
  std::optional<Difference> versus_first;
  /// Over the entities of all replications, for a mean, share or quantile of entities. For other
  /// metrics its value is the mean.
  Estimate overall;
};

struct ScenarioResults {
  std::string name;
  std::vector<Parameter> parameters;
  std::uint64_t replications = 0;
  std::uint64_t events = 0;  ///< The total over the replications, without the pilot runs.
  double warmup = 0;
  std::optional<double> duration;
  bool warmup_chosen = false;    ///< By pilot runs.
  bool duration_chosen = false;  ///< By pilot runs, or to reach a precision.
  std::optional<Stop> stopped;   ///< Why most replications ended; empty if none did.
  std::vector<MetricResults> metrics;
  std::vector<Warning> warnings;
  std::optional<Charts> charts;  ///< Set by `add_charts`.
  /// It had a warm-up, an automatic duration or batches, and so is judged by `overall`.
  bool steady_state = false;
  std::string method = "events";  ///< Or "recurrence".

  /// Null if there is no such metric.
  [[nodiscard]] const MetricResults* find(std::string_view metric) const;
  /// Throws std::out_of_range if there is no such metric.
  const MetricResults& operator[](std::string_view metric) const;
};

/// What a search found out about a candidate.
enum class Standing {
  best,
  tied,       ///< It qualifies, and is exactly as good as the best.
  contender,  ///< It could not be ruled out.
  beaten,     ///< The best has a better objective.
  fails,      ///< It misses a requirement, or something that the goal needs has no value.
  front,      ///< With two objectives: no other is better on one without being worse on the other.
};

/// The enumerator as it is spelled above.
std::string_view name(Standing standing);

struct CandidateResults {
  std::string name;
  std::vector<Parameter> parameters;
  Standing standing = Standing::contender;
  std::uint64_t replications = 0;  ///< 0 if it was ruled out without running.
  Interval objective;
  std::vector<Interval> margins;  ///< By how much it meets each requirement; negative if it misses.
  /// The same two, with each metric taken as its `overall`.
  Estimate overall_objective;
  std::vector<Estimate> overall_margins;
  std::string reason;  ///< Why it fails, unless that is only for missing a requirement.
  Interval second_objective;
  Estimate overall_second_objective;
  /// NAME=VALUE for each parameter that was varied, if the search was not exhaustive.
  std::vector<std::string> settings;
};

struct SearchResults {
  std::string objective;
  bool maximize = false;
  std::vector<std::string> requirements;
  std::vector<std::string> metrics;  ///< Those that the objective and the requirements read.
  std::vector<CandidateResults> candidates;
  std::optional<std::size_t> best;  ///< Its place in `candidates`; empty if none qualifies.
  bool settled = false;             ///< The conclusion holds with the stated confidence.
  std::string conclusion;           ///< In whole sentences.
  /// Empty unless there are two objectives. There is then a `front`, and no `best`.
  std::string second_objective;
  bool maximize_second = false;
  std::vector<std::size_t>
      front;  ///< Places in `candidates`, from the best on the first objective.
  /// Every candidate was considered. Otherwise `candidates` has only the finalists and a few that
  /// failed, and the search is never `settled`.
  bool exhaustive = true;
  std::uint64_t tried = 0;              ///< How many candidates were considered.
  std::uint64_t replications = 0;       ///< Of all of them, without pilot runs.
  std::optional<std::uint64_t> budget;  ///< The most replications that were allowed.
};

/// All that an experiment found. It is the same, bit for bit, for any number of threads.
struct Results {
  std::string model;
  std::string time_unit;
  std::uint64_t seed = 1;
  double confidence = 0.95;
  bool antithetic = false;
  std::optional<std::uint64_t> batches;  ///< Set if the intervals come from batch means.
  std::optional<std::uint64_t> replay;   ///< Set if only that replication was run.
  bool partial = false;                  ///< It was interrupted.
  /// After a search: the best candidate, then its closest rivals.
  std::vector<ScenarioResults> scenarios;
  std::optional<SearchResults> search;
  std::string version;     ///< Of the Saltus that made them.
  std::string model_text;  ///< Empty unless the model came from a file.
  std::string command;     ///< What repeats the run; may be empty.
  // Only the command and the Python package make these two.
  std::optional<detail::SensitivityResults> sensitivity;  // Then the first scenario is the base.
  std::optional<detail::InputUncertainty> input_uncertainty;
};

}  // namespace saltus
