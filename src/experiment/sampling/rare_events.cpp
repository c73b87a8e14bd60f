#include "experiment/sampling/rare_events.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

namespace saltus {
namespace {

/// Where one event comes, another is likely: a full queue is still full for the next arrival. This
/// is the size for one server at half load.
constexpr double least_cluster = 3;
/// What is supposed of the clusters counts for as much as so many replications that saw some.
constexpr double weight_of_supposition = 2;
/// So many events, or replications with some, speak for themselves.
constexpr double plenty_seen = 30;

/// A share that is a ratio of sums, as a utilization is, can miss 1 by their rounding alone.
double short_of_one(double share) { return std::abs(1 - share) < 1e-10 ? 0 : 1 - share; }

/// A metric as an amount in each replication, measured from the limit that it is near.
struct Amounts {
  Amounts(const Sample& sample, std::size_t index, std::span<const double> weights,
          std::size_t replications, bool from_one) {
    const Values& values = sample.values(index);
    for (std::size_t replication = 0; replication < replications; ++replication) {
      if (!values[replication]) continue;
      const double weight = weights.empty() ? 1 : weights[replication];
      const double amount =
          weight * (from_one ? short_of_one(*values[replication]) : *values[replication]);
      exposure += weight;
      total += amount;
      least = std::min(least, amount);
      most = std::max(most, amount);
      are_whole =
          are_whole && (amount == 0 || std::abs(amount - std::round(amount)) <= 1e-9 * weight);
      ++count;
      if (amount > 0) ++with_some;
    }
  }

  double exposure = 0;  ///< Entities, or else replications.
  double total = 0;
  double least = 0;
  double most = 0;
  double count = 0;
  double with_some = 0;
  bool are_whole = true;
};

bool counts_events(const Metric& metric, bool is_weighted) {
  return metric.quantity == Quantity::count || (metric.quantity == Quantity::share && is_weighted);
}

/// The metrics of a group stand together.
std::vector<std::size_t> others_in_group(const Sample& sample, std::size_t index) {
  constexpr std::size_t reach = 24;
  const std::vector<Metric>& metrics = sample.prepared.metrics;
  std::vector<std::size_t> others;
  for (std::size_t other = index - std::min(index, reach);
       other < std::min(index + reach, metrics.size()); ++other) {
    if (other != index && metrics[other].group == metrics[index].group &&
        metrics[other].quantity == Quantity::share)
      others.push_back(other);
  }
  return others;
}

/// The largest ratio of variance to mean among the counts of events that these metrics stand for.
/// Empty if none has enough events.
std::optional<double> cluster_among(const Sample& sample, std::span<const std::size_t> metrics) {
  std::optional<double> largest;
  for (const std::size_t index : metrics) {
    const Metric& metric = sample.prepared.metrics[index];
    const auto weights = sample.pools().weights(index);
    if (!counts_events(metric, !weights.empty())) continue;
    const Amounts amounts(sample, index, weights, sample.size(), false);
    if (!amounts.are_whole || amounts.total < plenty_seen) continue;
    const double rest = weights.empty() ? 1 : 1 - amounts.total / amounts.exposure;
    if (rest * amounts.exposure < (weights.empty() ? 0 : plenty_seen)) continue;
    const TermEstimate term = mean_of_metric(sample, index, weights, sample.size());
    if (!term.has_interval()) continue;
    const double variance = term.error.variance() * amounts.exposure * amounts.exposure;
    largest = std::max(largest.value_or(0), variance / (amounts.total * rest));
  }
  return largest;
}

/// How many events are supposed to come together. Those that a resource loses cluster much as those
/// that it keeps waiting do.
double supposed_cluster(const Sample& sample, std::size_t index) {
  const auto nearby = cluster_among(sample, others_in_group(sample, index));
  return std::max(least_cluster, nearby ? *nearby : sample.clustering().size);
}

/// The amount that one cluster is supposed to add; 0 if nothing tells. Until some have been seen,
/// each of its entities is supposed to wait for as long as the longest mean time.
double supposed_amount(const Sample& sample, std::size_t index, const Amounts& amounts,
                       bool is_weighted) {
  const Metric& metric = sample.prepared.metrics[index];
  const double entities = amounts.exposure / amounts.count;
  const auto cluster = [&] {
    const double size = supposed_cluster(sample, index);
    return is_weighted ? std::min(size, std::max(entities, 1.0)) : size;
  };
  if (counts_events(metric, is_weighted) && amounts.are_whole) return cluster();
  // The largest of very few may well be a small one.
  const double by_size = amounts.total > 0 ? amounts.most * (1 + 4 / amounts.with_some) : 0;
  // A level that is neither good nor bad, such as the busy servers of an unused resource.
  if (metric.better == Better::neither && !(metric.exact > 0)) return by_size;
  if (metric.quantity == Quantity::share) return amounts.total > 0 ? std::min(by_size, 1.0) : 1;
  const double stay = sample.clustering().longest_time;
  double by_kind = 0;
  if (metric.quantity == Quantity::time) by_kind = (is_weighted ? cluster() : 1) * stay;
  if (metric.quantity == Quantity::level) {
    const bool is_over_time = metric.steady_average && sample.plan.duration && stay > 0;
    by_kind = cluster() * (is_over_time ? std::min(stay / *sample.plan.duration, 1.0) : 1);
    if (!is_over_time && amounts.total > 0) return by_size;
  }
  return std::max(by_size, by_kind / ((amounts.with_some + 1) * (amounts.with_some + 1)));
}

double beyond(double whole, double part) {
  return std::sqrt(std::max(whole * whole - part * part, 0.0));
}

}  // namespace

Clustering find_clustering(const Sample& sample) {
  Clustering found;
  std::vector<std::size_t> wholes;
  for (std::size_t index = 0; index < sample.prepared.metrics.size(); ++index) {
    const Metric& metric = sample.prepared.metrics[index];
    if (metric.name.find('[') != std::string::npos) continue;
    // A total of anything, such as of money, is no count of events.
    if (!metric.name.ends_with(".total")) wholes.push_back(index);
    if (metric.quantity == Quantity::time && !sample.pools().weights(index).empty())
      found.longest_time = std::max(found.longest_time, mean_of(sample.values(index)).value_or(0));
  }
  found.size = cluster_among(sample, wholes).value_or(1);
  return found;
}

bool allow_for_rarity(TermEstimate& term, const Sample& sample, std::size_t metric,
                      std::size_t replications, double confidence) {
  const Metric& described = sample.prepared.metrics[metric];
  // The average day has as many entities behind it as the days together.
  const auto weights = sample.pools().weights(metric);
  const Amounts from_zero(sample, metric, weights, replications, false);
  if (from_zero.least < 0 || from_zero.exposure <= 0) return false;
  const bool is_share = described.quantity == Quantity::share;
  const Amounts from_one(sample, metric, weights, is_share ? replications : 0, true);
  const bool is_capped = is_share && from_one.least >= 0;
  const bool is_near_one = is_capped && *term.value > 0.5;
  const Amounts& amounts = is_near_one ? from_one : from_zero;

  const double total = amounts.exposure * (is_near_one ? short_of_one(*term.value) : *term.value);
  const double variance = term.error.variance() * amounts.exposure * amounts.exposure;
  const double seen = cluster_seen(total, variance, term.error.count, confidence);
  const bool is_one_run = sample.sampling().batches.has_value();
  const double sightings = is_one_run && seen > 0 ? total / seen : amounts.with_some;
  const bool is_rare = is_one_run ? sightings < plenty_seen && (seen > 0 || total == 0)
                                  : amounts.with_some < amounts.count;
  double cluster = seen;
  double unseen = seen;
  if (is_rare && !(is_one_run && total > 0 && !counts_events(described, !weights.empty()))) {
    const double supposed = supposed_amount(sample, metric, amounts, !weights.empty());
    cluster = std::max(seen, (sightings * seen + weight_of_supposition * supposed) /
                                 (sightings + weight_of_supposition));
    unseen =
        std::max({cluster, supposed, is_one_run ? 0 : amounts.most * (1 + 2 / (sightings + 1))});
  }
  Arms gamma = gamma_arms(total, cluster, unseen, confidence);
  gamma = {gamma.below / amounts.exposure, gamma.above / amounts.exposure};
  if (is_near_one) std::swap(gamma.below, gamma.above);

  const Arms plain = term.arms;
  term.arms.below = std::min(std::max(plain.below, gamma.below), *term.value);
  term.arms.above = std::max(plain.above, gamma.above);
  if (is_capped) term.arms.above = std::min(term.arms.above, 1 - *term.value);
  if (is_rare && sightings < plenty_seen)
    term.unseen = {beyond(term.arms.below, plain.below), beyond(term.arms.above, plain.above)};
  return cluster > 0;
}

}  // namespace saltus
