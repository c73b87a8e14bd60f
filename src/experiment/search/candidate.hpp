#pragma once

#include <vector>

#include "experiment/sampling/sample.hpp"
#include "saltus/experiment/search.hpp"

namespace saltus {

/// Whether a candidate meets the requirements, as far as its replications can tell.
enum class Fitness { no, unlikely, likely, yes };

/// One scenario in a search, and what its replications so far say of the goal.
class Candidate {
 public:
  /// Throws std::invalid_argument if the goal reads a metric that the model does not have.
  Candidate(Sample& sample, Goal goal, bool antithetic);

  /// Looks at the sample anew. Each test is a two-sided interval at this confidence.
  void judge(double confidence);

  [[nodiscard]] Sample& sample() const { return *sample_; }
  [[nodiscard]] const Goal& goal() const { return goal_; }
  [[nodiscard]] Fitness fitness() const { return fitness_; }
  /// The objective's mean, negated if it is to be maximized; infinite while it is unknown.
  [[nodiscard]] double cost() const { return cost_; }
  /// Whether the objective is known without running.
  [[nodiscard]] bool has_fixed_cost() const { return goal_.objective.metrics.empty(); }
  /// How far it is from meeting the requirements: the largest miss, or 0.
  [[nodiscard]] double miss() const { return miss_; }

  /// The interval for its cost less the other's, on the replications that both have.
  [[nodiscard]] Interval excess_over(const Candidate& other, double confidence) const;

  [[nodiscard]] CandidateResults results(double confidence) const;

 private:
  [[nodiscard]] Values observe(const Formula& formula) const;
  [[nodiscard]] Interval estimate(const Formula& formula, double confidence) const;
  [[nodiscard]] Fitness test(const Requirement& requirement, double confidence);
  [[nodiscard]] std::vector<const Formula*> formulas() const;
  [[nodiscard]] bool reads_what_diverges() const;

  Sample* sample_;
  Goal goal_;
  bool antithetic_;
  Fitness fitness_ = Fitness::unlikely;
  double cost_ = 0;
  double miss_ = 0;
};

}  // namespace saltus
