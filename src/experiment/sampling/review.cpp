#include "experiment/sampling/review.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <string>

#include "base/text.hpp"

namespace saltus {
namespace {

/// The chance that a sound experiment is told that some value is far from its exact one.
constexpr double false_alarm_chance = 0.005;
/// A smaller gap matters to nobody, however sure it is.
constexpr double negligible_gap = 0.01;

template <class Test>
std::vector<std::string> names_where(const PreparedScenario& prepared, Test test) {
  std::vector<std::string> names;
  for (std::size_t index = 0; index < prepared.metrics.size(); ++index) {
    if (test(index)) names.push_back(prepared.metrics[index].name);
  }
  return names;
}

void review_stability(const Sample& sample, std::vector<Warning>& warnings) {
  const PreparedScenario& prepared = sample.prepared;
  const bool explained = std::ranges::count(warnings, "unstable", &Warning::code) > 0;
  const auto known =
      names_where(prepared, [&](auto index) { return prepared.metrics[index].diverges; });
  if (!known.empty() && !explained && (sample.plan.duration || sample.seeks_steady_state())) {
    warnings.push_back({"unstable", known.front(),
                        fmt::format("There is no steady state: {} will grow for as long as the run "
                                    "lasts.",
                                    list_words(known, "and"))});
  }
  const std::vector<std::size_t> growing = sample.growing();
  const auto grown =
      names_where(prepared, [&](auto index) { return std::ranges::count(growing, index) > 0; });
  if (grown.empty()) return;
  warnings.push_back(
      {"unstable", grown.front(),
       fmt::format(
           "{} kept growing all through the run, so no interval is given. Either more comes "
           "in than can be served, and there is no steady state, or the warm-up is far too "
           "short.",
           list_words(grown, "and"))});
}

void review_batches(const Sample& sample, const ScenarioResults& results,
                    std::vector<Warning>& warnings) {
  const auto names = names_where(sample.prepared, [&](auto index) {
    return !results.metrics[index].metric.diverges && sample.batches_correlate(index);
  });
  if (names.empty()) return;
  warnings.push_back({"batches_too_short", "",
                      fmt::format("The batches are too short to be independent, so no interval is "
                                  "given for {}. Lengthen the run, or ask for a precision.",
                                  list_words(names, "and"))});
}

/// How many half-widths, at this confidence, the metric is from its exact value.
double distance_from_exact(const Sample& sample, std::size_t index, double confidence) {
  const double exact = *sample.prepared.metrics[index].exact;
  const Values values = sample.observations(index);
  const Interval interval = interval_of(values, confidence);
  // Student's interval says little of something so rare that replications miss it altogether.
  if (interval.half_width.value_or(0) == 0 || std::ranges::count(values, 0.0) > 0) return 0;
  const double mean = *interval.mean;
  if (std::abs(mean - exact) <= negligible_gap * std::abs(exact)) return 0;
  // Waits are skewed: a low mean comes with a low spread. Ratios are less misled by that.
  const double gap = mean > 0 && exact > mean ? mean * std::log(exact / mean) : mean - exact;
  return std::abs(gap) / *interval.half_width;
}

std::string likely_cause(const ScenarioResults& results, const MetricResults& metric) {
  const bool low = *metric.mean < *metric.metric.exact;
  if (results.warmup == 0) {
    return "The exact value is for the steady state, and these runs were measured from their very "
           "start. For the steady state, use --warmup auto.";
  }
  if (!results.warmup_chosen && low) {
    return "The warm-up is probably too short: try --warmup auto, or a longer one.";
  }
  return "The replications may be too short: try a longer --duration.";
}

void review_exact(const Sample& sample, const ScenarioResults& results, std::size_t scenarios,
                  std::vector<Warning>& warnings) {
  // Quantiles of short runs are biased in any case, so averages are judged if there are any.
  std::vector<std::size_t> judged;
  for (std::size_t index = 0; index < results.metrics.size(); ++index) {
    const Metric& metric = results.metrics[index].metric;
    if (metric.exact && (metric.steady_average || sample.prepared.watched.empty())) {
      judged.push_back(index);
    }
  }
  const double confidence = 1 - false_alarm_chance / static_cast<double>(judged.size() * scenarios);
  const auto is_far = [&](std::size_t index) {
    return distance_from_exact(sample, index, confidence) > 1;
  };
  const auto first = std::ranges::find_if(judged, is_far);
  if (first == judged.end()) return;
  const MetricResults& metric = results.metrics[*first];
  const auto others = std::count_if(first + 1, judged.end(), is_far);
  warnings.push_back(
      {"far_from_exact", metric.metric.name,
       fmt::format("{} is {:.4g} ± {:.2g}, far from its exact value of {:.4g}{}. {}",
                   metric.metric.name, *metric.mean, *metric.half_width, *metric.metric.exact,
                   others > 0 ? fmt::format(" (and {} more like it)", others) : "",
                   likely_cause(results, metric))});
}

}  // namespace

std::vector<Warning> review(const Sample& sample, const ScenarioResults& results,
                            std::size_t scenarios, bool partial) {
  std::vector<Warning> warnings;
  const auto add = [&](const std::vector<Warning>& more) {
    warnings.insert(warnings.end(), more.begin(), more.end());
  };
  if (partial) {
    warnings.push_back({"partial", "", "The run was interrupted: these results are partial."});
  }
  add(sample.prepared.model().warnings());
  if (!sample.plan.duration && !sample.plan.max_events && !sample.seeks_steady_state()) {
    std::erase_if(warnings, [](const Warning& warning) { return warning.code == "unstable"; });
  }
  review_stability(sample, warnings);
  add(sample.prepared.scenario->warnings);
  add(sample.warnings);
  add(sample.run_warnings());
  // An overload explains those left inside, and a longer run would not help.
  if (std::ranges::count(warnings, "unstable", &Warning::code) > 0) {
    std::erase_if(warnings, [](const Warning& warning) { return warning.code == "unfinished"; });
  }
  review_batches(sample, results, warnings);
  review_exact(sample, results, scenarios, warnings);
  return warnings;
}

}  // namespace saltus
