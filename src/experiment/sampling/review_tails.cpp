#include "experiment/sampling/review_tails.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <string>
#include <vector>

#include "base/text.hpp"
#include "experiment/sampling/known_tails.hpp"
#include "random/portable_math.hpp"

namespace saltus {
namespace {

/// A tail with an index below 2 has no variance.
constexpr double heavy_index = 2;
/// Fewer entities say too little of a tail.
constexpr double fewest_for_a_tail = 10'000;
/// Likewise replications, each of whose values is already a mean or a total.
constexpr std::size_t fewest_replications_for_a_tail = 200;

/// Hill's (1975) estimate of the index of the tail beyond a share `tail` of all values: one over
/// their mean excess, in logarithms. `quantile` gives the value that a share does not exceed.
template <class Quantile>
double tail_index(Quantile quantile, double tail) {
  constexpr int steps = 32;
  const double threshold = quantile(1 - tail);
  if (!(threshold > 0)) return HUGE_VAL;
  double excess = 0;
  for (int step = 0; step < steps; ++step)
    excess += portable::log(quantile(1 - tail * (step + 0.5) / steps) / threshold) / steps;
  return 1 / excess;
}

/// A rare second kind of value looks heavy from one threshold, but not from both.
template <class Quantile>
bool is_heavy(Quantile quantile, double count, double nonzero) {
  const double fewest = std::max(std::min(std::sqrt(nonzero), nonzero / 800), 8.0);
  return std::ranges::all_of(std::array{4 * fewest, 16 * fewest}, [&](double top) {
    return tail_index(quantile, std::min(top, nonzero / 4) / count) < heavy_index;
  });
}

bool entities_are_heavy(const MergedHistogram& histogram) {
  double positive = 0;
  for (const double count : histogram.count_above(0, 1)) positive += count;
  return positive >= fewest_for_a_tail &&
         is_heavy([&](double share) { return histogram.quantile(share).value(); },
                  histogram.count(), positive);
}

bool replications_are_heavy(const Values& values) {
  std::vector<double> sorted;
  for (const auto& value : values) {
    if (value > 0) sorted.push_back(*value);
  }
  if (sorted.size() < fewest_replications_for_a_tail) return false;
  std::ranges::sort(sorted);
  const auto count = static_cast<double>(sorted.size());
  const auto quantile = [&](double share) {
    return sorted[std::min(static_cast<std::size_t>(share * count), sorted.size() - 1)];
  };
  // Among so few, a tail that only looks heavy is common. It matters if one value makes the spread.
  const double mean = mean_of(values).value_or(0);
  double squares = 0;
  for (const double value : sorted) squares += (value - mean) * (value - mean);
  return 2 * (sorted.back() - mean) * (sorted.back() - mean) > squares &&
         is_heavy(quantile, count, count);
}

constexpr std::string_view tail_advice =
    "Judge by a percentile or a share instead, or give the distribution the max that the real "
    "system has.";

std::vector<Warning> review_known_tails(const Sample& sample, const ScenarioResults& results) {
  std::vector<Warning> warnings;
  const auto* model = dynamic_cast<const KnowsTails*>(&sample.prepared.model());
  if (model == nullptr || sample.size() == 0) return warnings;
  for (const KnownTail& tail : model->known_tails()) {
    const double draws =
        results[tail.counter].mean.value_or(0) * static_cast<double>(sample.size());
    if (draws >= tail.draws_needed || draws == 0) continue;
    const double factor = std::ceil(tail.draws_needed / draws);
    constexpr double within_reach = 10'000;
    const std::string cure =
        factor <= within_reach
            ? fmt::format("A run {:.0f} times as long would have enough of them. ", factor)
            : "No run is long enough to mend that. ";
    warnings.push_back(
        {"heavy_tail", tail.subject,
         fmt::format(
             "The distribution at {} has a heavy tail: rare, huge values decide the mean {} "
             "of {}, so the truth often lies above the interval. {}{}",
             tail.place, tail.makes_a_queue ? "waits, queues and times" : "times",
             quote(tail.subject), cure, tail_advice)});
  }
  return warnings;
}

std::optional<Warning> review_seen_tails(const Sample& sample, const ScenarioResults& results) {
  std::vector<std::string> names;
  for (std::size_t index = 0; index < results.metrics.size(); ++index) {
    const MetricResults& one = results.metrics[index];
    if (!one.overall.high || one.metric.name.find('[') != std::string::npos) continue;
    // Large values that leave the replications in such agreement are not rare.
    constexpr double agreement = 0.05;
    if (*one.overall.high - *one.overall.value <= agreement * std::abs(*one.overall.value))
      continue;
    // A mean of entities stands just before its quantiles.
    const bool is_of_entities = !sample.pools().weights(index).empty();
    const auto quantile = is_of_entities && index + 1 < results.metrics.size()
                              ? sample.pools().quantile(index + 1)
                              : std::nullopt;
    const bool is_own =
        one.metric.quantity == Quantity::number && one.metric.shown == Shown::always;
    if (quantile ? quantile->histogram != nullptr && entities_are_heavy(*quantile->histogram)
                 : is_own && replications_are_heavy(sample.values(index)))
      names.push_back(one.metric.name);
  }
  if (names.empty()) return std::nullopt;
  return Warning{
      "heavy_tail", names.front(),
      fmt::format("A few huge values make up much of {}. The true mean may well lie above the "
                  "interval. If more replications do not settle it, the tail is too heavy. {}",
                  list_words(names, "and"), tail_advice)};
}

}  // namespace

std::vector<Warning> review_tails(const Sample& sample, const ScenarioResults& results) {
  std::vector<Warning> warnings = review_known_tails(sample, results);
  if (!warnings.empty()) return warnings;
  if (auto warning = review_seen_tails(sample, results)) warnings.push_back(std::move(*warning));
  return warnings;
}

}  // namespace saltus
