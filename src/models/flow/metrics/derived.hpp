#pragma once

#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "experiment/model_file/model_source.hpp"
#include "models/flow/plan/plan.hpp"

namespace saltus::flow {

/// The model's own metrics that have a `value`: each is worked out from others, within a
/// replication. A place is one among the metrics of the whole run.
class Derived {
 public:
  using Values = std::span<std::optional<double>>;
  using ValueInPeriod = std::function<std::optional<double>(Index period, Index place)>;

  /// A metric that a formula reads.
  struct Input {
    Index place;
    Index period = none;
    Index count = 1;  ///< It reads the sum of so many, from `place` on.
  };

  Derived() = default;
  /// The first of the `metrics` are `Plan::own_metrics`. `by_period` has the places, in order, of
  /// those that periods measure too.
  Derived(const Plan& plan, std::vector<Metric>& metrics, std::span<const Index> by_period,
          ModelSource& source);

  /// For one of `by_period`: false if it is worked out from something that a period lacks.
  bool is_by_period(Index place) const { return place >= is_whole_.size() || !is_whole_[place]; }

  void fill_in(Values values, const ValueInPeriod& in_period) const;
  void fill_in_period(Values values) const;
  /// For each formula that `fill_in` has left without a value, since its mean would then be over
  /// some replications only.
  std::vector<Warning> warn_of_gaps(Values values, const std::vector<Metric>& metrics) const;
  void pass_on_theory(std::vector<Metric>& metrics) const;

 private:
  struct Formula {
    Index place;
    expression::Expression expression;
    std::vector<Input> inputs;  // By slot.
    bool is_linear = false;
  };

  void put_in_order(const std::vector<Metric>& metrics, Diagnostics& diagnostics);
  static std::optional<double> value_of(const Formula& formula, const ValueInPeriod& read);

  std::vector<Formula> formulas_;  // Each after those that it reads.
  std::vector<bool> is_whole_;     // For each of the model's own.
};

}  // namespace saltus::flow
