#include "experiment/search/candidate.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <stdexcept>

#include "base/text.hpp"

namespace saltus {
namespace {

std::optional<double> if_finite(double value) {
  return std::isfinite(value) ? std::optional(value) : std::nullopt;
}

}  // namespace

Candidate::Candidate(Sample& sample, Goal goal, bool antithetic)
    : sample_(&sample), goal_(std::move(goal)), antithetic_(antithetic) {
  for (const Formula* formula : formulas()) {
    if (!formula->value) throw std::invalid_argument("a formula of the goal has no function");
    for (const std::string& metric : formula->metrics) {
      if (sample.prepared.find(metric)) continue;
      throw std::invalid_argument("the goal reads " + quote(metric) + ", which is not a metric");
    }
  }
}

std::vector<const Formula*> Candidate::formulas() const {
  std::vector<const Formula*> all{&goal_.objective};
  for (const Requirement& requirement : goal_.requirements) all.push_back(&requirement.margin);
  return all;
}

Values Candidate::observe(const Formula& formula) const {
  std::vector<const Values*> columns;
  columns.reserve(formula.metrics.size());
  for (const std::string& metric : formula.metrics) {
    columns.push_back(&sample_->values(*sample_->prepared.find(metric)));
  }
  Values values(sample_->size());
  std::vector<double> arguments;
  for (std::size_t replication = 0; replication < values.size(); ++replication) {
    arguments.clear();
    for (const Values* column : columns) {
      if (const auto& value = (*column)[replication]) arguments.push_back(*value);
    }
    if (arguments.size() == columns.size())
      values[replication] = if_finite(formula.value(arguments));
  }
  return antithetic_ ? pair_means(values) : values;
}

Interval Candidate::estimate(const Formula& formula, double confidence) const {
  if (!formula.metrics.empty()) return interval_of(observe(formula), confidence);
  const auto value = if_finite(formula.value({}));
  return value ? Interval{value, 0.0} : Interval{};
}

bool Candidate::reads_what_diverges() const {
  const std::vector<bool> diverging = sample_->diverging();
  const auto diverges = [&](const std::string& name) {
    return diverging[*sample_->prepared.find(name)];
  };
  return std::ranges::any_of(formulas(), [&](const Formula* formula) {
    return std::ranges::any_of(formula->metrics, diverges);
  });
}

Fitness Candidate::test(const Requirement& requirement, double confidence) {
  if (sample_->size() == 0 && !requirement.margin.metrics.empty()) return Fitness::unlikely;
  const Interval margin = estimate(requirement.margin, confidence);
  miss_ = std::max(miss_, -margin.mean.value_or(-std::numeric_limits<double>::infinity()));
  if (!margin.mean) return Fitness::no;
  const auto meets = [&](double value) { return requirement.strict ? value > 0 : value >= 0; };
  if (margin.half_width && meets(*margin.mean - *margin.half_width)) return Fitness::yes;
  if (margin.half_width && !meets(*margin.mean + *margin.half_width)) return Fitness::no;
  return meets(*margin.mean) ? Fitness::likely : Fitness::unlikely;
}

void Candidate::judge(double confidence) {
  const auto objective = estimate(goal_.objective, confidence).mean;
  cost_ = std::numeric_limits<double>::infinity();
  if (objective) cost_ = goal_.maximize ? -*objective : *objective;
  miss_ = 0;
  // Even the sure choice is run, so that the results can show it.
  fitness_ = sample_->size() > 0 ? Fitness::yes : Fitness::unlikely;
  for (const Requirement& requirement : goal_.requirements) {
    fitness_ = std::min(fitness_, test(requirement, confidence));
  }
  const bool has_no_objective = !objective && (sample_->size() > 0 || has_fixed_cost());
  if (has_no_objective || reads_what_diverges()) fitness_ = Fitness::no;
}

Interval Candidate::excess_over(const Candidate& other, double confidence) const {
  if (has_fixed_cost()) return {cost_ - other.cost_, 0.0};
  const Values own = observe(goal_.objective);
  const Values others = other.observe(other.goal_.objective);
  return interval_of(goal_.maximize ? differences(others, own) : differences(own, others),
                     confidence);
}

CandidateResults Candidate::results(double confidence) const {
  CandidateResults results{.name = sample_->prepared.scenario->name,
                           .parameters = sample_->prepared.scenario->parameters,
                           .replications = sample_->size(),
                           .objective = estimate(goal_.objective, confidence)};
  for (const Requirement& requirement : goal_.requirements) {
    results.margins.push_back(estimate(requirement.margin, confidence));
  }
  if (reads_what_diverges()) {
    if (!has_fixed_cost()) results.objective.half_width.reset();
    for (Interval& margin : results.margins) margin.half_width.reset();
  }
  return results;
}

}  // namespace saltus
