#include "experiment/sampling/review.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <string>

#include "base/text.hpp"
#include "experiment/sampling/review_exact.hpp"
#include "experiment/sampling/review_tails.hpp"

namespace saltus {
namespace {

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
      names_where(prepared, [&](auto index) { return std::ranges::binary_search(growing, index); });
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
  if (sample.lacks_batches()) {
    warnings.push_back({"batches_too_short", "",
                        "The run ended before its last batch, so no intervals are given. Use "
                        "replications instead."});
  }
  const auto names = names_where(sample.prepared, [&](auto index) {
    return !results.metrics[index].metric.diverges && sample.batches_correlate(index);
  });
  if (names.empty()) return;
  warnings.push_back({"batches_too_short", "",
                      fmt::format("The batches are too short to be independent, so no interval is "
                                  "given for {}. Lengthen the run, or ask for a precision.",
                                  list_words(names, "and"))});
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
  if (std::ranges::count(warnings, "unstable", &Warning::code) == 0)
    add(review_tails(sample, results));
  if (sample.pools().overflowed()) {
    warnings.push_back({"quantiles_not_pooled", "",
                        "Some percentiles have no value over all entities, since their histograms "
                        "would take too much memory. Run fewer scenarios at once."});
  }
  if (const auto warning = review_exact(sample, results, scenarios)) warnings.push_back(*warning);
  return warnings;
}

}  // namespace saltus
