#include "experiment/inputs/input_uncertainty.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <unordered_map>
#include <utility>

#include "experiment/inputs/advice.hpp"
#include "experiment/inputs/bootstrap.hpp"
#include "experiment/inputs/breakdowns.hpp"
#include "experiment/model_file/document.hpp"
#include "random/portable_math.hpp"

namespace saltus::inputs {
namespace {

/// The two errors are independent, so on each side their arms add in squares.
Estimate widened(Estimate estimate, const Arms& arms) {
  const auto move = [&](std::optional<double>& end, double arm, double direction) {
    if (!end || !estimate.value || arm == 0) return;
    const double own = *end - *estimate.value;
    end = *estimate.value + direction * std::sqrt(own * own + arm * arm);
    if (!std::isfinite(*end)) end.reset();
  };
  move(estimate.low, arms.below, -1);
  move(estimate.high, arms.above, 1);
  return estimate;
}

void widen_metric(MetricResults& one, const Series& series, const Arms& arms,
                  double lowest_factor) {
  const Estimate before = std::exchange(one.overall, widened(one.overall, arms));
  auto& [value, low, high] = one.overall;
  const bool is_share = one.metric.quantity == Quantity::share;
  if (is_share && high > 1 && before.high <= 1) high = 1;
  const auto is_negative = [](const Measured& each) {
    return each.halves[0] < 0 || each.halves[1] < 0;
  };
  if (!value || !low || before.low < 0 || std::ranges::any_of(series.resamples, is_negative))
    return;
  low = std::max(*low, 0.0);
  if (is_share || before.low == 0 || arms.below == 0 || lowest_factor == 0) return;
  // Where a wait is short its errors are small too, so on this side they are taken as factors.
  const double own = portable::log(*value / *before.low);
  const double inputs = portable::log(lowest_factor);
  low = std::min(*before.low, *value * portable::exp(-std::sqrt(own * own + inputs * inputs)));
}

void widen_difference(OverallDifference& difference, const Arms& arms, const Arms& adjusted_arms) {
  const Estimate adjusted =
      widened({difference.value, difference.adjusted_low, difference.adjusted_high}, adjusted_arms);
  difference = {widened(difference, arms), adjusted.low, adjusted.high, difference.verdict};
  if (difference.verdict == Verdict::unknown || adjusted_arms.below + adjusted_arms.above == 0)
    return;
  const bool is_clear = adjusted.low > 0 || (adjusted.high && *adjusted.high < 0);
  if (!is_clear)
    difference.verdict = adjusted.low || adjusted.high ? Verdict::too_close : Verdict::unknown;
}

bool has_an_end(const Estimate& estimate) { return estimate.low || estimate.high; }

/// Sums in another order differ in their last digits, which is no shift.
double rounding_of(const MetricResults& one) {
  return 1e-10 * std::abs(one.overall.value.value_or(0));
}

class Widener {
 public:
  Widener(const Study& study, const Results& results, const Control& control)
      : study_(study), results_(results), bootstrap_(study, results, control), causes_(study) {}

  /// Nothing if it is interrupted.
  std::optional<Results> run() && {
    for (const MetricResults& one : results_.scenarios.front().metrics)
      first_places_.emplace(one.metric.name, first_places_.size());
    for (std::size_t scenario = 0; scenario < results_.scenarios.size(); ++scenario) {
      std::optional<ResampledScenario> found = bootstrap_.run(scenario);
      if (!found) return std::nullopt;
      causes_.begin(scenario, results_.scenarios[scenario], *found);
      widen(scenario, *found);
      if (scenario == 0) first_ = std::move(*found);
    }
    results_.input_uncertainty = std::move(causes_).finish();
    results_.input_uncertainty->resamples = bootstrap_.resamples();
    results_.input_uncertainty->replications = bootstrap_.replications();
    results_.input_uncertainty->conclusion = conclude(results_);
    return std::move(results_);
  }

 private:
  void widen(std::size_t place, const ResampledScenario& found) {
    ScenarioResults& scenario = results_.scenarios[place];
    std::optional<Warning> overload;
    for (std::size_t index = 0; index < scenario.metrics.size(); ++index) {
      MetricResults& one = scenario.metrics[index];
      if (one.versus_first && has_an_end(one.versus_first->overall))
        compare(one, found.metrics[index]);
      if (!has_an_end(one.overall)) continue;
      const Shifts shifts(found.metrics[index], rounding_of(one));
      const Arms arms = shifts.arms(results_.confidence);
      causes_.add(one.metric.name, false, one.overall, shifts, arms);
      widen_metric(one, found.metrics[index], arms, shifts.lowest_factor(results_.confidence));
      if (!overload && shifts.overloaded() > 0 && std::isinf(arms.below + arms.above))
        overload = tell_of_overload(one.metric.name, shifts.overloaded());
    }
    if (overload) scenario.warnings.push_back(*overload);
    if (found.failures > 0) scenario.warnings.push_back(tell_of_failures(found));
    mention_precisions(study_.experiment.sampling.precision, scenario);
  }

  void compare(MetricResults& one, const Series& own) {
    const Series& first = first_.metrics[first_places_.at(one.metric.name)];
    const Shifts shifts(difference(own, first), rounding_of(one));
    const auto comparisons = static_cast<double>(results_.scenarios.size() - 1);
    const Arms arms = shifts.arms(results_.confidence);
    OverallDifference& overall = one.versus_first->overall;
    causes_.add(one.metric.name, true, overall, shifts, arms);
    widen_difference(overall, arms, shifts.arms(1 - (1 - results_.confidence) / comparisons));
  }

  [[nodiscard]] Warning tell_of_overload(const std::string& metric, std::size_t count) const {
    return {"may_be_unstable", metric,
            fmt::format("The data do not rule out an overload: {} has no steady state in {} of {} "
                        "resamples, so its interval is open at that end.",
                        metric, count, bootstrap_.resamples())};
  }

  [[nodiscard]] Warning tell_of_failures(const ResampledScenario& found) const {
    return {"resamples_failed", "",
            fmt::format("The model failed in {} of {} resamples. Each counts as beyond both ends "
                        "of every interval, so if they are many, no interval is given. The first: "
                        "{}",
                        found.failures, bootstrap_.resamples(), found.first_failure)};
  }

  const Study& study_;
  Results results_;
  Bootstrap bootstrap_;
  Breakdowns causes_;
  ResampledScenario first_;
  std::unordered_map<std::string, std::size_t> first_places_;
};

void warn_all(Results& results, const Warning& warning) {
  for (ScenarioResults& scenario : results.scenarios) scenario.warnings.push_back(warning);
}

/// Why the error in the inputs cannot be allowed for; empty if it can.
std::string_view obstacle(const Results& results, const Study& study) {
  if (results.search) {
    return "a search takes them as exact. To see what they do to its answer, run that with --set "
           "and --input-uncertainty.";
  }
  if (study.sensitivity) return "a sensitivity analysis takes them as exact.";
  if (results.partial) return "the run was interrupted.";
  if (std::ranges::all_of(study.observed, [](const auto& own) { return own.empty(); })) {
    return "no input says how many observations it rests on. Use 'empirical', or write it in, as "
           "in exponential(mean=3, observations=200).";
  }
  if (results.scenarios.front().replications < 2 && !results.batches)
    return "one replication gives no interval to widen.";
  return "";
}

Warning left_out(std::string_view reason) {
  return {"inputs_taken_as_exact", "",
          fmt::format("The error in the inputs is not allowed for: {}", reason)};
}

void mention_scarce_data(Results& results, const Study& study) {
  for (std::size_t place = 0; place < results.scenarios.size(); ++place) {
    ScenarioResults& scenario = results.scenarios[place];
    if (scenario.replications < 2 && !results.batches) continue;
    const auto& observed = study.observed[results.search || study.sensitivity ? 0 : place];
    if (const auto warning = mention_few(observed, study.document->root()))
      scenario.warnings.push_back(*warning);
  }
}

}  // namespace

void allow_for_inputs(Results& results, const Study& study, const Control& control) {
  if (results.replay) return;
  if (!study.input_uncertainty) return mention_scarce_data(results, study);
  if (const std::string_view reason = obstacle(results, study); !reason.empty())
    return warn_all(results, left_out(reason));
  if (std::optional<Results> wider = Widener(study, results, control).run()) {
    results = std::move(*wider);
    return;
  }
  results.partial = true;
  warn_all(results, left_out(obstacle(results, study)));
}

}  // namespace saltus::inputs
