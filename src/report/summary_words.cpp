#include "report/summary_words.hpp"

#include <fmt/core.h>

#include <algorithm>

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

std::string describe_goal(const SearchResults& search) {
  std::string text = (search.maximize ? "Highest " : "Lowest ") + search.objective;
  for (const std::string& requirement : search.requirements) {
    text += (&requirement == search.requirements.data() ? " with " : " and ") + requirement;
  }
  return text;
}

}  // namespace saltus::report
