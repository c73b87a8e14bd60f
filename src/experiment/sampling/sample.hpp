#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "experiment/replication/replicate.hpp"
#include "experiment/replication/runner.hpp"
#include "experiment/sampling/pools.hpp"
#include "stats/batches.hpp"

namespace saltus {

/// Of the values that are there, if it is finite.
std::optional<double> mean_of(std::span<const std::optional<double>> values);

/// The interval for the mean of the values that are there.
Interval interval_of(std::span<const std::optional<double>> values, double confidence);

/// The same for a sample that ends when it looks precise: widened to the longer schedule of the
/// interval that allows for skewness (the Cornish-Fisher term of Johnson's modified t, 1978). A
/// sample that lacks the rare large values has both a low mean and a small spread, and so tends to
/// end early.
Interval sequential_interval_of(std::span<const std::optional<double>> values, double confidence);

/// What part of a half-width must be added to a known bias to keep the confidence, since then only
/// one side can miss: 1.645 / 1.96 at 95%.
double one_sided_share(double confidence);

/// `left - right` wherever both have a value.
Values differences(const Values& left, const Values& right);

/// The mean of each antithetic pair, which is independent of the other pairs.
Values pair_means(const Values& values);

/// What the commoner events of a sample say of those that are too rare to speak for themselves.
struct Clustering {
  double size = 1;          ///< The most events that seem to come together.
  double longest_time = 0;  ///< Of the mean times.
};

/// A scenario's replications so far, which are always its first few, in order.
class Sample {
 public:
  Sample(const Experiment& experiment, std::size_t index);
  Sample(const Experiment& experiment, PreparedScenario scenario);

  [[nodiscard]] Task task(std::uint64_t replication) const;
  void add(Outcome outcome);
  /// Makes room for so many replications, if that is many more.
  void reserve(std::uint64_t size);
  /// Forgets the replications.
  void clear();
  /// Saves memory: of the quantiles, only these will have an `overall`.
  void keep_quantiles(std::vector<std::size_t> metrics) { pools_.keep_only(std::move(metrics)); }

  [[nodiscard]] std::uint64_t size() const { return size_; }
  [[nodiscard]] std::uint64_t events() const { return events_; }
  [[nodiscard]] std::optional<Stop> commonest_stop() const;
  [[nodiscard]] const Sampling& sampling() const { return *sampling_; }
  [[nodiscard]] const Pools& pools() const { return pools_; }
  /// Whether any replication drew a random number, or differed from the first.
  [[nodiscard]] bool is_random() const { return is_random_; }
  /// It is worked out when first asked for, so only one thread may ask.
  [[nodiscard]] const Clustering& clustering() const;
  /// One for each replication.
  [[nodiscard]] const Values& values(std::size_t metric) const { return values_[metric]; }
  /// The same, moved out. The sample is then of no further use.
  [[nodiscard]] Values take_values(std::size_t metric) { return std::move(values_[metric]); }
  /// The independent values that the metric's interval rests on: one for each replication, pair or
  /// batch. None if batches cannot serve.
  [[nodiscard]] Values observations(std::size_t metric) const;
  /// How far the mean of the replications is from the mean over all their entities. Busy
  /// replications have more entities and longer times, so if they are short, counting each alike
  /// falls below the steady state. It is 0 unless the warm-up is automatic and the metric is a mean
  /// time, whose entities are taken to be the largest count in its group.
  [[nodiscard]] double short_run_bias(std::size_t metric) const;
  /// Whether the long run's batches are too short to be taken as independent.
  [[nodiscard]] bool batches_correlate(std::size_t metric) const;
  /// Whether the long run ended before its last batch.
  [[nodiscard]] bool lacks_batches() const;
  /// The replications' own, merged.
  [[nodiscard]] std::vector<Warning> run_warnings() const;

  /// A warm-up or a chosen duration says that the user is after the steady state.
  [[nodiscard]] bool seeks_steady_state() const;
  /// The watched metrics that were seen to keep growing, here or in the pilot runs, in order.
  /// Among many members some would seem to by chance, so one is tested only if its family grows.
  [[nodiscard]] std::vector<std::size_t> growing() const;
  /// For each metric, whether it has no steady state although one is sought.
  [[nodiscard]] std::vector<bool> diverging() const;

  PreparedScenario prepared;
  Plan plan;                                ///< Without checkpoints, which `task` adds.
  std::vector<std::size_t> grew_in_pilots;  ///< Places in the scenario's metrics, in order.
  std::vector<Warning> warnings;            ///< Found while planning and sampling.

 private:
  struct Repeated {
    Warning warning;
    std::uint64_t first = 0;
    std::uint64_t last = 0;
    std::uint64_t count = 0;
    bool alike = true;
  };

  [[nodiscard]] std::vector<Batches> batches(std::size_t metric, std::size_t count) const;

  const Sampling* sampling_;
  std::uint64_t size_ = 0;
  std::uint64_t events_ = 0;
  std::map<Stop, std::uint64_t> stops_;
  std::vector<Values> values_;
  Pools pools_;
  bool is_random_ = false;
  mutable std::optional<Clustering> clustering_;
  std::multimap<std::string, std::size_t> counts_;  // By group, if the warm-up is automatic.
  std::vector<std::vector<double>> traces_;
  std::map<std::pair<std::string, std::string>, Repeated> repeated_;
};

/// Runs replications until each sample has `size`, or the runner is interrupted. They are taken by
/// number and then by scenario, so that an interruption leaves the scenarios comparable.
void extend(Runner& runner, std::span<Sample* const> samples, std::uint64_t size);

}  // namespace saltus
