#include "report/summary_words.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "report/figures.hpp"
#include "report/numbers.hpp"

namespace saltus::report {
namespace {

/// Words the scenarios' common value, or "X to Y" if they differ.
template <class Value, class Wording>
std::string span_of(const Results& results, Value value, Wording wording) {
  const auto [low, high] = std::ranges::minmax_element(results.scenarios, {}, value);
  if (value(*low) == value(*high)) return wording(value(*low));
  return plain_number(static_cast<double>(value(*low))) + " to " + wording(value(*high));
}

}  // namespace

std::string describe_runs(const Results& results) {
  const ScenarioResults& first = results.scenarios.front();
  const auto time = [&](double amount) { return time_text(amount, results.time_unit); };
  const auto duration = [](const ScenarioResults& one) { return one.duration.value_or(0); };
  const auto warmup = [](const ScenarioResults& one) { return one.warmup; };
  std::string text = span_of(
      results, [](const ScenarioResults& one) { return one.replications; },
      [](std::uint64_t count) { return counted(count, "replication"); });
  if (results.antithetic) text += " in antithetic pairs";
  if (results.batches) text = fmt::format("One run in {} batches", *results.batches);
  if (results.replay) text = fmt::format("Replication {} alone", *results.replay);
  if (first.duration) {
    text += ", measured for " + span_of(results, duration, time);
    if (first.duration_chosen && !first.warmup_chosen) text += " (chosen automatically)";
  }
  if (std::ranges::any_of(results.scenarios, [](const auto& one) { return one.warmup > 0; })) {
    text += (first.duration ? " after" : ", after") +
            (" a warm-up of " + span_of(results, warmup, time));
    if (first.warmup_chosen) {
      text += first.duration_chosen ? " (both chosen automatically)" : " (chosen automatically)";
    }
  }
  if (first.stopped == Stop::event_count) text += ", stopped at max_events";
  return text + fmt::format(". Seed {}.", results.seed);
}

std::string describe_figures(const Results& results, std::span<const MetricResults* const> shown) {
  using Form = RoundedEstimate::Form;
  const Figures figures(results);
  std::set<Form> forms;
  bool has_second = false;
  for (const MetricResults* one : shown) {
    const auto note = [&](const Estimate& estimate) {
      forms.insert(round_estimate(estimate, one->metric.quantity).form);
    };
    note(figures.of(*one));
    note(figures.change(*one));
    if (!figures.differs_overall(*one)) continue;
    has_second = true;
    note(one->overall);
  }
  forms.erase(Form::bare);
  if (forms.empty() && results.scenarios.front().replications == 1 && !results.batches)
    return "One replication gives no confidence interval. ";
  std::string text = figures.describe(has_second);
  if (!text.empty()) text += " ";
  if (forms.empty()) return text;
  text += fmt::format("± gives the {:g}% confidence interval", 100 * results.confidence);
  if (forms.contains(Form::lopsided)) text += ", as do brackets";
  if (results.input_uncertainty) text += ", with the error in the inputs";
  const std::size_t comparisons = results.scenarios.size() - 1;
  if (comparisons > 1) text += fmt::format("; differences allow for {} comparisons", comparisons);
  return text +
         (forms.contains(Form::bound) ? ". 'under' and 'over' bound what was never seen. " : ". ");
}

bool exact_is_long_run(const Results& results) {
  return std::ranges::any_of(results.scenarios, [](const ScenarioResults& one) {
    return one.duration || one.stopped == Stop::event_count;
  });
}

std::string exact_label(const Results& results) {
  return exact_is_long_run(results) ? "long run" : "exact";
}

std::string exact_legend(const Results& results) {
  return exact_is_long_run(results) ? "Exact long-run value" : "Exact value";
}

std::string describe_exact(const Results& results) {
  bool has_exact = false;
  bool is_short = false;
  bool starts_empty = false;
  for (const ScenarioResults& scenario : results.scenarios) {
    for (const MetricResults& one : scenario.metrics) has_exact |= one.metric.exact.has_value();
    for (const Warning& warning : scenario.warnings) {
      if (warning.code != "short_run" && warning.code != "far_from_exact") continue;
      is_short = true;
      starts_empty |= scenario.warmup == 0 && !scenario.warmup_chosen;
    }
  }
  if (!has_exact || !exact_is_long_run(results)) return "";
  std::string meaning = "'long run' is the exact steady-state value, from theory.";
  if (!is_short) return meaning;
  return meaning + (starts_empty
                        ? " These runs start empty and have no warm-up, so they are expected to "
                          "differ from it."
                        : " These runs, or their warm-up, are probably too short to reach it.");
}

std::string describe_goal(const SearchResults& search) {
  std::string text = (search.maximize ? "Highest " : "Lowest ") + search.objective;
  if (!search.second_objective.empty()) {
    text += (search.maximize_second ? " against highest " : " against lowest ") +
            search.second_objective;
  }
  for (const std::string& requirement : search.requirements) {
    text += (&requirement == search.requirements.data() ? " with " : " and ") + requirement;
  }
  return text;
}

}  // namespace saltus::report
