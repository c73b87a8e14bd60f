#include "experiment/sampling/estimates.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "experiment/sampling/term_estimate.hpp"
#include "random/special.hpp"

namespace saltus {
namespace {

enum class Silence { is_doubted, is_trusted };

Estimate with_arms(const TermEstimate& term) {
  Estimate estimate{term.value};
  if (!term.has_interval()) return estimate;
  if (std::isfinite(term.arms.below)) estimate.low = *term.value - term.arms.below;
  if (std::isfinite(term.arms.above)) estimate.high = *term.value + term.arms.above;
  return estimate;
}

/// Works out a formula, and its error by the delta method.
class FormulaEstimator {
 public:
  FormulaEstimator(const Estimand& estimand, std::size_t replications, double confidence,
                   Silence silence)
      : estimand_(estimand), replications_(replications), confidence_(confidence) {
    for (const Term& term : estimand.terms) {
      TermEstimate& own =
          terms_.emplace_back(estimate_term(*estimand.sample, term, replications, confidence));
      if (own.is_silent && silence == Silence::is_trusted) own.arms = own.unseen = {};
      // One long run has no replications to work a formula out in.
      are_pooled_.push_back(is_pooled(*estimand.sample, term) ||
                            estimand.sample->sampling().batches.has_value());
    }
    if (estimand.formula) unmoved_ = work_out(0, 0);
  }

  [[nodiscard]] TermEstimate estimate() const {
    if (!estimand_.formula) return terms_.at(0);
    if (!std::ranges::all_of(terms_, [](const auto& term) { return term.value.has_value(); }))
      return {};
    TermEstimate whole = weighted_mean(*estimand_.sample, unmoved_, {});
    if (!whole.value) return whole;
    if (are_all_pooled()) whole.error = {};
    for (std::size_t place = 0; place < terms_.size(); ++place) {
      if (!terms_[place].has_interval()) return {whole.value};
      if (are_pooled_[place]) add_error(whole, place);
    }
    if (whole.is_by_section) whole.error.fold(MergedHistogram::sections);
    if (terms_.empty()) whole.error.count = std::numeric_limits<std::size_t>::max();
    if (!whole.has_interval()) return whole;
    const Arms seen = skewed_arms(whole.error, confidence_);
    whole.unseen = unseen(whole, seen);
    whole.arms = {portable::hypot(seen.below, whole.unseen.below),
                  portable::hypot(seen.above, whole.unseen.above)};
    if (terms_.size() == 1 && (are_pooled_[0] || is_linear(whole)))
      whole.arms = effect(0, terms_[0].arms);
    return whole;
  }

 private:
  [[nodiscard]] bool are_all_pooled() const { return std::ranges::count(are_pooled_, false) == 0; }

  /// In each replication, or once if that would be the same, with one term moved.
  [[nodiscard]] Values work_out(std::size_t moved, double by) const {
    Values values(are_all_pooled() ? 1 : replications_);
    std::vector<double> arguments;
    for (std::size_t replication = 0; replication < values.size(); ++replication) {
      arguments.clear();
      for (std::size_t place = 0; place < terms_.size(); ++place) {
        const std::optional<double>& value =
            are_pooled_[place]
                ? terms_[place].value
                : estimand_.sample->values(estimand_.terms[place].metric)[replication];
        if (value) arguments.push_back(*value + (place == moved ? by : 0));
      }
      if (arguments.size() < terms_.size()) continue;
      if (const double value = estimand_.formula(arguments); std::isfinite(value))
        values[replication] = value;
    }
    return values;
  }

  /// How far the formula's mean moves with one term; 0 if it then has no value.
  [[nodiscard]] double response(std::size_t place, double by) const {
    if (by == 0) return 0;
    if (std::isinf(by)) {
      const double far = 1e6 * (1 + std::abs(*terms_[place].value));
      const double moved = response(place, std::copysign(far, by));
      return moved == 0 ? 0 : std::copysign(by, moved);
    }
    return mean_of(differences(work_out(place, by), unmoved_)).value_or(0);
  }

  /// How far the formula reaches if one term reaches so far.
  [[nodiscard]] Arms effect(std::size_t place, const Arms& arms) const {
    const double down = response(place, -arms.below);
    const double up = response(place, arms.above);
    return {std::max({-down, -up, 0.0}), std::max({down, up, 0.0})};
  }

  [[nodiscard]] double slope(std::size_t place) const {
    const double step = std::sqrt(terms_[place].error.variance());
    return step > 0 ? (response(place, step) - response(place, -step)) / (2 * step) : 0;
  }

  /// Whether the formula of one term has only stretched that term's error, and moves alike both
  /// ways.
  [[nodiscard]] bool is_linear(const TermEstimate& whole) const {
    ErrorParts rest = whole.error;
    rest.add(terms_[0].error, -slope(0));
    return whole.error.variance() > 0 && rest.variance() <= 1e-12 * whole.error.variance();
  }

  void add_error(TermEstimate& whole, std::size_t place) const {
    whole.error.add(terms_[place].error, slope(place));
    whole.is_by_section = whole.is_by_section || terms_[place].is_by_section;
  }

  [[nodiscard]] Arms unseen(const TermEstimate& whole, const Arms& seen) const {
    Arms all;
    for (std::size_t place = 0; place < terms_.size(); ++place) {
      const Arms one = effect(place, terms_[place].unseen);
      all = {portable::hypot(all.below, one.below), portable::hypot(all.above, one.above)};
    }
    // A formula such as `if(wait > 10, 1, 0)` can be silent though its terms are not.
    const bool has_varied = seen.below + seen.above > 1e-11 * std::abs(*whole.value);
    if (has_varied || are_all_pooled() || replications_ >= replications_to_trust_silence)
      return all;
    for (std::size_t place = 0; place < terms_.size(); ++place) {
      if (are_pooled_[place] || terms_[place].error.variance() == 0) continue;
      constexpr double endless = std::numeric_limits<double>::infinity();
      const Arms one = effect(place, {endless, endless});
      all = {std::max(all.below, one.below), std::max(all.above, one.above)};
    }
    return all;
  }

  const Estimand& estimand_;
  std::size_t replications_;
  double confidence_;
  std::vector<TermEstimate> terms_;
  std::vector<bool> are_pooled_;
  Values unmoved_;
};

bool reads_a_pooled_quantile(const Estimand& estimand) {
  return std::ranges::any_of(estimand.terms, [&](const Term& term) {
    return term.basis == Basis::overall && estimand.sample->pools().quantile(term.metric);
  });
}

Estimate difference_of(const Estimand& left, const Estimand& right, double confidence,
                       Silence silence) {
  // Replications pair off only where both have them, but a merged histogram cannot be taken apart.
  const bool takes_all = reads_a_pooled_quantile(left) || reads_a_pooled_quantile(right);
  const std::size_t common = std::min(left.sample->size(), right.sample->size());
  const auto estimate_side = [&](const Estimand& side) {
    return FormulaEstimator(side, takes_all ? side.sample->size() : common, confidence, silence)
        .estimate();
  };
  const TermEstimate one = estimate_side(left);
  const TermEstimate other = estimate_side(right);
  if (!one.value || !other.value) return {};
  TermEstimate difference{*one.value - *other.value};
  if (!one.has_interval() || !other.has_interval()) return {difference.value};
  difference.error = one.error;
  difference.error.add(other.error, -1);
  if (one.is_by_section || other.is_by_section) difference.error.fold(MergedHistogram::sections);
  const Arms seen = skewed_arms(difference.error, confidence);
  // What varies, and yet is the same in every replication, is untouched by the change.
  const double rounding = 1e-12 * std::abs(*other.value);
  if (one.error.variance() > 0 && std::abs(*difference.value) + seen.above <= rounding)
    return with_arms(difference);
  difference.arms = {
      portable::hypot(seen.below, portable::hypot(one.unseen.below, other.unseen.above)),
      portable::hypot(seen.above, portable::hypot(one.unseen.above, other.unseen.below))};
  return with_arms(difference);
}

}  // namespace

Basis usual_basis(const Sample& sample) {
  return sample.seeks_steady_state() ? Basis::overall : Basis::replication;
}

Estimate estimate(const Estimand& estimand, double confidence) {
  return with_arms(
      FormulaEstimator(estimand, estimand.sample->size(), confidence, Silence::is_doubted)
          .estimate());
}

Estimate estimate_difference(const Estimand& left, const Estimand& right, double confidence) {
  return difference_of(left, right, confidence, Silence::is_doubted);
}

Estimate reported_overall(const Sample& sample, std::size_t metric, double confidence) {
  TermEstimate term = estimate_term(sample, {metric, Basis::overall}, sample.size(), confidence);
  const Metric& described = sample.prepared.metrics[metric];
  const bool may_be_a_penalty = term.value == 0.0 && described.better == Better::lower &&
                                described.quantity == Quantity::number;
  if (term.is_silent)
    term.arms = {0, may_be_a_penalty ? std::numeric_limits<double>::infinity() : 0};
  return with_arms(term);
}

Estimate reported_difference(const Estimand& left, const Estimand& right, double confidence) {
  return difference_of(left, right, confidence, Silence::is_trusted);
}

}  // namespace saltus
