#include "experiment/sampling/pooled_quantile.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "random/portable_math.hpp"

namespace saltus {
namespace {

/// The share of all entities that lie beyond some place.
struct Exceedance {
  double share = 0;
  double low = 0;
  double high = 0;
  ErrorParts error;
};

class QuantileEstimator {
 public:
  QuantileEstimator(const Sample& sample, std::size_t metric, double confidence)
      : histogram_(*sample.pools().quantile(metric)->histogram),
        tail_(1 - sample.pools().quantile(metric)->share),
        confidence_(confidence),
        place_(histogram_.quantile(sample.pools().quantile(metric)->share)) {
    own_.reserve(sample.size());
    for (const auto& value : sample.values(metric)) {
      if (value) own_.push_back(*value);
    }
    atom_ = atom_at(place_);
    value_ = atom_.value_or(place_.value());
    if (own_.empty()) return;
    // The whole's quantile lies among those of its parts.
    double least = own_[0];
    double most = own_[0];
    for (const double own : own_) {
      least = std::min(least, own);
      most = std::max(most, own);
    }
    value_ = std::clamp(value_, least, most);
  }

  [[nodiscard]] double value() const { return value_; }

  [[nodiscard]] TermEstimate with_interval() const {
    const bool is_atom = atom_.has_value();
    const Exceedance beyond = exceedance(is_atom ? 1 : place_.part);
    const Exceedance from = is_atom ? exceedance(0) : beyond;
    TermEstimate term{value(), beyond.error, true};
    if (!term.has_interval()) return term;
    term.arms = {std::max(*term.value - lower_end(from), 0.0),
                 std::max(upper_end(beyond, is_atom) - *term.value, 0.0)};
    // A section with more entities beyond the quantile pushes it up, by the slope between the ends.
    const Arms of_share = skewed_arms(beyond.error, confidence_);
    const double width = std::max(of_share.below + of_share.above, beyond.high - beyond.low);
    for (double& part : term.error.parts) part *= (term.arms.below + term.arms.above) / width;
    const double slack = is_atom ? 0 : interpolation_error();
    term.unseen = {slack, slack};
    // The slack alone must not take a wait below 0.
    const bool may_be_negative = term.arms.below > *term.value;
    term.arms = {term.arms.below + slack, term.arms.above + slack};
    if (!may_be_negative) term.arms.below = std::min(term.arms.below, *term.value);
    term.is_silent = is_atom && beyond.share == 0 && beyond.high > tail_;
    return term;
  }

 private:
  using Place = MergedHistogram::Place;

  /// A bin does not know its values. But one that replications have had as their own quantile more
  /// than once, or with no neighbours, is a value that many entities share, such as a fixed time.
  [[nodiscard]] std::optional<double> atom_at(const Place& place) const {
    if (place.key == 0) return 0.0;
    const double rounding = 1e-9 * std::abs(place.low);
    // Both ends are tested at once, as either alone would be a coin toss.
    const double low = place.low - rounding;
    const double high = place.high + rounding;
    std::vector<double> near;
    for (const double own : own_) {
      if (std::min(std::max(own, low), high) == own) near.push_back(own);
    }
    if (near.empty()) return std::nullopt;
    std::ranges::sort(near);
    const auto first = near.begin();
    const auto last = near.end();
    const auto middle = first + (last - first) / 2;
    const auto alike = std::upper_bound(first, last, *middle + rounding) -
                       std::lower_bound(first, last, *middle - rounding);
    const bool is_repeated = alike >= 2 && 2 * alike > last - first;
    const bool is_alone = last - first == 1 && histogram_.count_in(place.key - 1) == 0 &&
                          histogram_.count_in(place.key + 1) == 0;
    return is_repeated || is_alone ? std::optional(*middle) : std::nullopt;
  }

  [[nodiscard]] double value_at(const Place& place) const {
    return atom_at(place).value_or(place.value());
  }

  /// It is small where the density is nearly even across the bin, and never above its width.
  [[nodiscard]] double interpolation_error() const {
    const double change = std::abs(histogram_.count_in(place_.key - 1) - place_.count) +
                          std::abs(histogram_.count_in(place_.key + 1) - place_.count);
    return (place_.high - place_.low) * std::min(change / (2 * place_.count), 1.0);
  }

  [[nodiscard]] Exceedance exceedance(double part) const {
    const MergedHistogram::BySection above = histogram_.count_above(place_.key, part);
    const double all = histogram_.count();
    const double total = std::accumulate(above.begin(), above.end(), 0.0);
    Exceedance found{.share = total / all,
                     .error = ErrorParts::of_ratio(above, histogram_.counts())};
    if (found.error.count < 2) return found;
    // Entities vary no less than if each were drawn by itself.
    const bool is_most = found.share > 0.5;
    const double fewer = is_most ? all - total : total;
    const double cluster = std::max(
        cluster_seen(fewer, found.error.variance() * all * all, found.error.count, confidence_),
        1 - fewer / all);
    Arms gamma = gamma_arms(fewer, cluster, cluster, confidence_);
    if (is_most) std::swap(gamma.below, gamma.above);
    const Arms skewed = skewed_arms(found.error, confidence_);
    const double below = std::max(gamma.below / all, std::min(skewed.below, 0.9 * found.share));
    const double reach = std::max(gamma.above / all, skewed.above);
    found.low = std::max(found.share - below, 0.0);
    found.high = std::min(found.share + reach, 1.0);
    return found;
  }

  [[nodiscard]] double value_with_tail(double tail) const {
    return value_at(histogram_.quantile(std::clamp(1 - tail, 0.0, 1.0)));
  }

  [[nodiscard]] double lower_end(const Exceedance& from) const {
    if (from.low >= tail_) return value();
    return value_with_tail(tail_ + std::max(from.high - from.share, from.share - from.low));
  }

  /// A run that has seen too little of the tail has also seen too short a one. So the tail is
  /// also continued as an exponential, with the slope that it has below the quantile.
  [[nodiscard]] double upper_end(const Exceedance& beyond, bool is_atom) const {
    if (beyond.high <= tail_) return value();
    const double more = beyond.high - beyond.share;
    if (is_atom) return value_with_tail(tail_ - more);
    const double end =
        value_with_tail(tail_ - std::max(beyond.share - beyond.low, more * tail_ / (tail_ + more)));
    constexpr double stretch = 4;
    if (stretch * tail_ >= 1 || tail_ <= 0) return end;
    const double rise = value() - value_with_tail(stretch * tail_);
    return std::max(end,
                    value() + rise * portable::log(beyond.high / tail_) / portable::log(stretch));
  }

  const MergedHistogram& histogram_;
  double tail_;
  double confidence_;
  Place place_;
  std::vector<double> own_;  // The replications' own quantiles.
  std::optional<double> atom_;
  double value_ = 0;
};

/// Batches that are too short for a mean are too short for its quantiles.
bool batches_can_serve(const Sample& sample, std::size_t metric) {
  if (sample.lacks_batches()) return false;
  const Metric& quantile = sample.prepared.metrics[metric];
  const auto& watched = sample.prepared.watched;
  const auto after = std::ranges::lower_bound(watched, metric);
  if (after == watched.begin()) return true;
  const Metric& mean = sample.prepared.metrics[after[-1]];
  return mean.group != quantile.group || !sample.batches_correlate(after[-1]);
}

}  // namespace

TermEstimate estimate_quantile(const Sample& sample, std::size_t metric, double confidence) {
  const MergedHistogram* histogram = sample.pools().quantile(metric)->histogram;
  if (histogram == nullptr || histogram->count() == 0) return {};
  const QuantileEstimator estimator(sample, metric, confidence);
  if (sample.sampling().batches && !batches_can_serve(sample, metric)) return {estimator.value()};
  TermEstimate term = estimator.with_interval();
  if (!term.has_interval() || sample.is_random()) return term;
  std::ranges::fill(term.error.parts, 0.0);
  return {term.value, term.error, true};
}

}  // namespace saltus
