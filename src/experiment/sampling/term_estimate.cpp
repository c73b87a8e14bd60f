#include "experiment/sampling/term_estimate.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "experiment/sampling/pooled_quantile.hpp"
#include "experiment/sampling/rare_events.hpp"

namespace saltus {
namespace {

/// Sums in another order differ in their last digits, which is no variation.
constexpr double rounding_spread = 1e-12;

TermEstimate silent(TermEstimate term, const Sample& sample, const Metric& metric) {
  term.is_silent = true;
  const bool is_known = metric.exact && std::abs(*metric.exact - *term.value) <=
                                            rounding_spread * std::abs(*term.value);
  if (is_known || sample.size() >= replications_to_trust_silence) return term;
  constexpr double endless = std::numeric_limits<double>::infinity();
  const bool is_least = *term.value == 0 && metric.quantity != Quantity::number;
  term.arms = term.unseen = {is_least ? 0 : endless, endless};
  return term;
}

TermEstimate estimate_mean(const Sample& sample, std::size_t index, std::span<const double> weights,
                           std::size_t replications, double confidence) {
  TermEstimate term = mean_of_metric(sample, index, weights, replications);
  const Metric& metric = sample.prepared.metrics[index];
  if (!term.has_interval()) return term;
  const bool varies = std::sqrt(term.error.variance()) > rounding_spread * std::abs(*term.value);
  if (varies) {
    term.arms = skewed_arms(term.error, confidence);
  } else {
    std::ranges::fill(term.error.parts, 0.0);
    const bool stays_zero = *term.value == 0 && (metric.always_zero || metric.exact == 0.0);
    if (stays_zero || !sample.is_random()) return term;
  }
  const bool is_bounded = allow_for_rarity(term, sample, index, replications, confidence);
  return varies || is_bounded ? term : silent(term, sample, metric);
}

}  // namespace

TermEstimate weighted_mean(const Sample& sample, std::span<const std::optional<double>> values,
                           std::span<const double> weights) {
  const auto first = std::ranges::find_if(values, [](const auto& one) { return one.has_value(); });
  if (first == values.end()) return {};
  // Measured from one of them, values that are all alike have exactly that mean.
  const double origin = **first;
  const std::size_t halving = sample.sampling().antithetic ? 1 : 0;  // A pair is one unit.
  std::vector<double> totals((values.size() + halving) >> halving);
  std::vector<double> entities(totals.size());
  double total = 0;
  double all_entities = 0;
  for (std::size_t replication = 0; replication < values.size(); ++replication) {
    if (!values[replication]) continue;
    const double weight = weights.empty() ? 1 : weights[replication];
    totals[replication >> halving] += weight * (*values[replication] - origin);
    entities[replication >> halving] += weight;
    total += weight * (*values[replication] - origin);
    all_entities += weight;
  }
  if (!std::isfinite(total / all_entities)) return {};
  TermEstimate term{origin + total / all_entities, ErrorParts::of_ratio(totals, entities)};
  if (!std::isfinite(term.error.variance())) term.error = {};
  return term;
}

TermEstimate mean_of_metric(const Sample& sample, std::size_t metric,
                            std::span<const double> weights, std::size_t replications) {
  const auto values = std::span(sample.values(metric)).first(replications);
  TermEstimate term = weighted_mean(sample, values, weights);
  if (!term.value) return term;
  if (sample.sampling().batches) {
    term.error = weighted_mean(sample, sample.observations(metric), {}).error;
  } else if (weights.empty()) {
    // To the last bit, it is the mean that the results give.
    term.value = mean_of(values).value_or(*term.value);
  }
  return term;
}

bool is_pooled(const Sample& sample, Term term) {
  return term.basis == Basis::overall && (!sample.pools().weights(term.metric).empty() ||
                                          sample.pools().quantile(term.metric).has_value());
}

TermEstimate estimate_term(const Sample& sample, Term term, std::size_t replications,
                           double confidence) {
  if (!is_pooled(sample, term))
    return estimate_mean(sample, term.metric, {}, replications, confidence);
  if (const auto weights = sample.pools().weights(term.metric); !weights.empty())
    return estimate_mean(sample, term.metric, weights, replications, confidence);
  TermEstimate quantile = estimate_quantile(sample, term.metric, confidence);
  if (!quantile.is_silent) return quantile;
  return silent(quantile, sample, sample.prepared.metrics[term.metric]);
}

}  // namespace saltus
