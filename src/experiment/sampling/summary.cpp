#include "experiment/sampling/summary.hpp"

#include <algorithm>
#include <cmath>
#include <string_view>
#include <unordered_map>

#include "experiment/replication/method.hpp"
#include "experiment/sampling/estimates.hpp"
#include "experiment/sampling/review.hpp"
#include "saltus/experiment/version.hpp"

namespace saltus {
namespace {

MetricResults summarize_metric(const Sample& sample, std::size_t index, bool diverges,
                               const Sampling& sampling) {
  MetricResults results{interval_of(sample.values(index), sampling.confidence),
                        sample.prepared.metrics[index]};
  if (!sampling.precision.empty()) {
    results.half_width =
        sequential_interval_of(sample.observations(index), sampling.confidence).half_width;
  } else if (sampling.antithetic || sampling.batches) {
    results.half_width = interval_of(sample.observations(index), sampling.confidence).half_width;
  }
  if (const double bias = sample.short_run_bias(index); bias > 0 && results.half_width) {
    results.half_width = std::max(
        *results.half_width, bias + one_sided_share(sampling.confidence) * *results.half_width);
  }
  if (diverges || results.metric.diverges) results.metric.exact.reset();
  if (diverges) results.half_width.reset();
  results.metric.diverges = diverges;
  results.overall = reported_overall(sample, index, sampling.confidence);
  if (diverges) results.overall = {results.overall.value};
  return results;
}

ScenarioResults summarize_scenario(const Sample& sample, const Sampling& sampling) {
  const PreparedScenario& prepared = sample.prepared;
  ScenarioResults results{.name = prepared.scenario->name,
                          .parameters = prepared.scenario->parameters,
                          .replications = sample.size(),
                          .events = sample.events(),
                          .warmup = sample.plan.warmup,
                          .duration = sample.plan.duration,
                          .warmup_chosen = prepared.length.choose_warmup,
                          .duration_chosen = prepared.length.choose_duration ||
                                             sample.plan.duration != prepared.length.duration,
                          .stopped = sample.commonest_stop(),
                          .steady_state = sample.seeks_steady_state(),
                          .method = std::string(name(method_of(prepared.model())))};
  const std::vector<bool> diverging = sample.diverging();
  results.metrics.reserve(prepared.metrics.size());
  for (std::size_t index = 0; index < prepared.metrics.size(); ++index) {
    Metric& metric =
        results.metrics.emplace_back(summarize_metric(sample, index, diverging[index], sampling))
            .metric;
    if (std::ranges::count(sampling.precision, metric.name, &Precision::metric) > 0) {
      metric.shown = Shown::always;
    }
  }
  return results;
}

Verdict verdict_for(bool is_lower, Better better) {
  if (better == Better::neither) return is_lower ? Verdict::lower : Verdict::higher;
  return is_lower == (better == Better::lower) ? Verdict::better : Verdict::worse;
}

/// Bonferroni's rule gives each of the `comparisons` an equal part of the chance of error.
Difference compare(const MetricResults& own, const MetricResults& first,
                   const Values& by_replication, const Values& paired, double confidence,
                   std::size_t comparisons) {
  Difference difference{interval_of(by_replication, confidence)};
  difference.half_width.reset();
  if (!difference.mean) return difference;
  const Verdict direction = verdict_for(*difference.mean < 0, own.metric.better);
  if (own.metric.diverges || first.metric.diverges) {
    // What grows without end is above what settles, however the two stand so far.
    if (own.metric.diverges != first.metric.diverges) {
      difference.verdict = verdict_for(first.metric.diverges, own.metric.better);
    }
    return difference;
  }
  difference.half_width = interval_of(paired, confidence).half_width;
  const double each = 1 - (1 - confidence) / static_cast<double>(comparisons);
  difference.adjusted_half_width =
      comparisons == 1 ? difference.half_width : interval_of(paired, each).half_width;
  if (!difference.adjusted_half_width) return difference;
  // Sums in another order differ in their last digits, which is no difference.
  const double rounding = 1e-12 * std::abs(first.mean.value_or(0));
  const double gap = std::abs(*difference.mean);
  difference.verdict = gap > *difference.adjusted_half_width ? direction : Verdict::too_close;
  if (gap + *difference.half_width <= rounding) difference.verdict = Verdict::same;
  return difference;
}

OverallDifference compare_overall(const MetricResults& own, const MetricResults& first,
                                  const Estimand& left, const Estimand& right, double confidence,
                                  std::size_t comparisons) {
  OverallDifference difference{reported_difference(left, right, confidence)};
  if (!difference.value) return difference;
  if (own.metric.diverges || first.metric.diverges)
    return {{difference.value}, {}, {}, own.versus_first->verdict};
  const double each = 1 - (1 - confidence) / static_cast<double>(comparisons);
  const Estimate adjusted =
      comparisons == 1 ? Estimate(difference) : reported_difference(left, right, each);
  difference.adjusted_low = adjusted.low;
  difference.adjusted_high = adjusted.high;
  if (!adjusted.low || !adjusted.high) return difference;
  const double rounding = 1e-12 * std::abs(first.overall.value.value_or(0));
  const bool is_clear = *adjusted.low > 0 || *adjusted.high < 0;
  difference.verdict =
      is_clear ? verdict_for(*difference.value < 0, own.metric.better) : Verdict::too_close;
  const bool is_alike =
      own.versus_first->verdict == Verdict::same || *adjusted.high - *adjusted.low <= 2 * rounding;
  if (is_alike && std::abs(*difference.value) <= rounding) difference.verdict = Verdict::same;
  return difference;
}

void compare_with_first(Results& results, std::span<Sample* const> samples) {
  const Sample& first = *samples.front();
  std::unordered_map<std::string_view, std::size_t> places;
  for (const Metric& metric : first.prepared.metrics) places.emplace(metric.name, places.size());
  for (std::size_t scenario = 1; scenario < samples.size(); ++scenario) {
    std::vector<MetricResults>& metrics = results.scenarios[scenario].metrics;
    for (std::size_t index = 0; index < metrics.size(); ++index) {
      const auto found = places.find(metrics[index].metric.name);
      if (found == places.end()) continue;
      const std::size_t match = found->second;
      const Values paired =
          differences(samples[scenario]->observations(index), first.observations(match));
      metrics[index].versus_first =
          compare(metrics[index], results.scenarios[0].metrics[match],
                  differences(samples[scenario]->values(index), first.values(match)), paired,
                  results.confidence, samples.size() - 1);
      metrics[index].versus_first->overall = compare_overall(
          metrics[index], results.scenarios[0].metrics[match],
          {samples[scenario], {{index, Basis::overall}}}, {&first, {{match, Basis::overall}}},
          results.confidence, samples.size() - 1);
    }
  }
}

Results summarize_without_values(const Experiment& experiment, std::span<Sample* const> samples,
                                 bool partial) {
  const Sampling& sampling = experiment.sampling;
  Results results{.model = experiment.name,
                  .time_unit = experiment.time_unit,
                  .seed = sampling.seed,
                  .confidence = sampling.confidence,
                  .antithetic = sampling.antithetic,
                  .batches = sampling.batches,
                  .replay = sampling.replay,
                  .partial = partial,
                  .version = std::string(version())};
  for (const Sample* sample : samples) {
    ScenarioResults& scenario =
        results.scenarios.emplace_back(summarize_scenario(*sample, sampling));
    scenario.warnings = review(*sample, scenario, samples.size(), partial);
  }
  if (!samples.empty()) compare_with_first(results, samples);
  return results;
}

}  // namespace

Results summarize(const Experiment& experiment, std::span<Sample* const> samples, bool partial,
                  Afterwards afterwards) {
  Results results = summarize_without_values(experiment, samples, partial);
  for (std::size_t scenario = 0; scenario < samples.size(); ++scenario) {
    std::vector<MetricResults>& metrics = results.scenarios[scenario].metrics;
    for (std::size_t index = 0; index < metrics.size(); ++index) {
      metrics[index].values = afterwards == Afterwards::spent
                                  ? samples[scenario]->take_values(index)
                                  : Values(samples[scenario]->values(index));
    }
  }
  return results;
}

}  // namespace saltus
