#include "experiment/sampling/review_exact.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "experiment/families.hpp"
#include "experiment/sampling/estimates.hpp"
#include "random/portable_math.hpp"

namespace saltus {
namespace {

/// The chance that a sound experiment is told that some value is far from its exact one.
constexpr double false_alarm_chance = 0.005;
/// A smaller gap matters to nobody, however sure it is.
constexpr double negligible_gap = 0.01;
/// A run that is expected to be off by this share is too short, whatever it came to. Waits are off
/// by a few times as much.
constexpr double plain_bias = 0.02;
/// An interval that misses is put down to the start if that explains this share of the gap.
constexpr double explained_share = 0.25;

/// The figure that the run is judged by.
std::optional<double> judged_value(const ScenarioResults& results, const MetricResults& one) {
  return results.steady_state ? one.overall.value : one.mean;
}

/// Whether the metric's interval, at this confidence, misses its exact value by enough to matter.
bool misses_exact(const Sample& sample, std::size_t index, double confidence) {
  const double exact = *sample.prepared.metrics[index].exact;
  const auto [value, low, high] = estimate({&sample, {{index, usual_basis(sample)}}}, confidence);
  if (!low || !high || *low == *high) return false;
  return std::abs(*value - exact) > negligible_gap * std::abs(exact) &&
         (exact < *low || exact > *high);
}

/// "desk.wait.mean is 0.81 ± 0.1"
std::string describe_estimate(const ScenarioResults& results, const MetricResults& one) {
  const auto [value, low, high] = one.overall;
  if (!results.steady_state) {
    return fmt::format("{} is {:.4g}{}", one.metric.name, *one.mean,
                       one.half_width > 0 ? fmt::format(" ± {:.2g}", *one.half_width) : "");
  }
  return fmt::format("{} is {:.4g}{}", one.metric.name, *value,
                     low && high > low ? fmt::format(" ({:.3g} to {:.3g})", *low, *high) : "");
}

std::string likely_cause(const ScenarioResults& results, const MetricResults& metric) {
  if (results.warmup == 0 && !results.warmup_chosen) {
    return "These runs start empty, and were measured from their very start. For the steady state, "
           "use 'warmup: auto' (--warmup auto) and a "
           "longer duration; if the real system starts empty too, trust the simulated value.";
  }
  if (!results.warmup_chosen && judged_value(results, metric) < *metric.metric.exact) {
    return "The warm-up is probably too short: try --warmup auto, or a longer one.";
  }
  return "The replications may be too short: try a longer --duration.";
}

std::optional<Warning> far_from_exact(const Sample& sample, const ScenarioResults& results,
                                      const std::vector<std::size_t>& judged,
                                      std::size_t scenarios) {
  const double confidence = 1 - false_alarm_chance / static_cast<double>(judged.size() * scenarios);
  const auto is_far = [&](std::size_t index) { return misses_exact(sample, index, confidence); };
  const auto first = std::ranges::find_if(judged, is_far);
  if (first == judged.end()) return std::nullopt;
  const MetricResults& metric = results.metrics[*first];
  const auto others = std::count_if(first + 1, judged.end(), is_far);
  const bool has_clock = sample.plan.duration || sample.plan.max_events;
  return Warning{"far_from_exact", metric.metric.name,
                 fmt::format("{}, far from its exact {}value of {:.4g}{}.{}",
                             describe_estimate(results, metric), has_clock ? "long-run " : "",
                             *metric.metric.exact,
                             others > 0 ? fmt::format(" (and {} more like it)", others) : "",
                             has_clock ? " " + likely_cause(results, metric) : "")};
}

/// Roughly how much of a run is lost to filling up: the longest mean time, and the longest product
/// of a queue's mean wait and mean length. For M/M/1 that is close to the true
/// 1 / (mu (1 - rho)^2), and for unlimited servers it is the time of service.
double filling_time(const ScenarioResults& results) {
  std::map<std::string_view, double> queues;
  for (const MetricResults& one : results.metrics) {
    if (one.metric.name.ends_with(".queue.mean"))
      queues[one.metric.group] = one.metric.exact.value_or(0);
  }
  // Members with queues of their own fill side by side.
  for (const auto& [group, queue] : queues) {
    const auto family = queues.find(family_of(group));
    if (queue > 0 && family != queues.end()) family->second = 0;
  }
  double stay = 0;
  double backlog = 0;
  for (const MetricResults& one : results.metrics) {
    const Metric& time = one.metric;
    if (!time.exact || !time.steady_average || time.quantity != Quantity::time) continue;
    stay = std::max(stay, *time.exact);
    backlog = std::max(backlog, *time.exact * queues[time.group]);
  }
  return stay + backlog;
}

/// Stands in for the filling time where theory knows only loads.
double longest_mean_time(const Sample& sample, const ScenarioResults& results) {
  double longest = 0;
  for (const std::size_t index : sample.prepared.guides) {
    const MetricResults& one = results.metrics[index];
    if (one.metric.quantity == Quantity::time && !one.metric.diverges)
      longest = std::max(longest, one.mean.value_or(0));
  }
  return longest;
}

/// The share by which the averages are expected to miss the steady state.
double expected_bias(const Sample& sample, const ScenarioResults& results) {
  if (results.warmup_chosen || results.duration.value_or(0) <= 0) return 0;
  double filling = filling_time(results);
  if (filling == 0) filling = longest_mean_time(sample, results);
  return filling > 0 ? filling / *results.duration * portable::exp(-results.warmup / filling) : 0;
}

std::optional<Warning> short_run(const Sample& sample, const ScenarioResults& results,
                                 const std::vector<std::size_t>& judged) {
  const double bias = expected_bias(sample, results);
  const MetricResults* worst = nullptr;
  std::pair<bool, double> worst_rank;
  for (const std::size_t index : judged) {
    const MetricResults& one = results.metrics[index];
    const double exact = *one.metric.exact;
    const auto value = judged_value(results, one);
    if (!value || exact <= 0) continue;
    const double gap = std::abs(*value - exact) / exact;
    const bool misses = results.steady_state ? exact < one.overall.low.value_or(exact) ||
                                                   exact > one.overall.high.value_or(exact)
                                             : one.half_width && gap * exact > *one.half_width;
    const bool is_explained = bias >= plain_bias || (misses && bias >= explained_share * gap);
    const std::pair rank(misses, gap);
    if (gap <= negligible_gap || !is_explained || rank <= worst_rank) continue;
    worst = &one;
    worst_rank = rank;
  }
  if (worst == nullptr) return std::nullopt;
  return Warning{
      "short_run", worst->metric.name,
      fmt::format("{}, beside an exact long-run value of {:.4g}: runs this short are not "
                  "expected to agree with it. {}",
                  describe_estimate(results, *worst), *worst->metric.exact,
                  likely_cause(results, *worst))};
}

}  // namespace

std::optional<Warning> review_exact(const Sample& sample, const ScenarioResults& results,
                                    std::size_t scenarios) {
  // Quantiles of short runs are biased in any case, so averages are judged if there are any.
  std::vector<std::size_t> judged;
  for (std::size_t index = 0; index < results.metrics.size(); ++index) {
    const Metric& metric = results.metrics[index].metric;
    if (sample.prepared.are_members[index]) continue;
    if (metric.exact && (metric.steady_average || sample.prepared.watched.empty())) {
      judged.push_back(index);
    }
  }
  if (judged.empty()) return std::nullopt;
  const std::optional<Warning> far = far_from_exact(sample, results, judged, scenarios);
  return far ? far : short_run(sample, results, judged);
}

}  // namespace saltus
