#include "experiment/inputs/advice.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/text.hpp"
#include "experiment/inputs/names.hpp"

namespace saltus::inputs {
namespace {

/// Even so many leave the mean of exponential times uncertain by 6%.
constexpr double few_observations = 1000;

/// Four times the data take three quarters off its part of the variance.
std::string gain_of(double share) {
  const double percent = 5 * std::round(20 * (1 - std::sqrt(1 - 0.75 * share)));
  return percent < 5 ? "hardly narrow the interval"
                     : fmt::format("narrow the interval by about {}%", percent);
}

/// `advised` is the input that has been named as the one to measure, if any has.
std::string advice_on(const Results& results, const detail::InputUncertainty::Breakdown& breakdown,
                      std::optional<std::size_t>& advised) {
  const std::string scenario = quote(results.scenarios[breakdown.scenario].name);
  std::string figure = breakdown.metric;
  if (breakdown.is_difference) {
    figure = fmt::format("the difference that {} makes to {}", scenario, figure);
  } else if (results.scenarios.size() > 1) {
    figure += " in " + scenario;
  }
  const double largest = breakdown.parts.empty() ? 0 : breakdown.parts.front().share;
  if (breakdown.simulation_share >= std::max(largest, 0.25)) {
    return fmt::format(
        "The simulation's own error is {:.0f}% of the uncertainty in {}, so simulate more before "
        "you measure more: four times {} would {}.",
        100 * breakdown.simulation_share, figure,
        results.batches ? "the duration" : "the replications", gain_of(breakdown.simulation_share));
  }
  if (breakdown.parts.empty()) return fmt::format("No one input stands out for {}.", figure);
  const std::size_t place = breakdown.parts.front().input;
  if (std::exchange(advised, place) == place)
    return fmt::format("It also causes {:.0f}% of the uncertainty in {}.", 100 * largest, figure);
  const detail::InputUncertainty::Input& input = results.input_uncertainty->inputs[place];
  return fmt::format(
      "Measure {} next: it causes {:.0f}% of the uncertainty in {}, and four times its {} "
      "observations would {}.",
      quote(input.name), 100 * largest, figure, input.observations, gain_of(largest));
}

}  // namespace

std::string conclude(const Results& results) {
  const auto& breakdowns = results.input_uncertainty->breakdowns;
  std::string text;
  std::optional<std::size_t> advised;
  for (const bool is_difference : {false, true}) {
    const auto first = std::ranges::find(breakdowns, is_difference,
                                         &detail::InputUncertainty::Breakdown::is_difference);
    if (first != breakdowns.end())
      text += (text.empty() ? "" : " ") + advice_on(results, *first, advised);
  }
  return text.empty() ? "No key metric has an interval whose causes could be told apart." : text;
}

std::optional<Warning> mention_few(std::span<const expression::ObservedInput> observed,
                                   const Node& model) {
  const auto fewest =
      std::ranges::min_element(observed, {}, &expression::ObservedInput::observations);
  if (fewest == observed.end() || fewest->observations >= few_observations) return std::nullopt;
  return Warning{"few_observations", "",
                 fmt::format("{} rests on only {} observation{}, and the intervals take it as "
                             "exact. 'saltus run --input-uncertainty' allows for its error.",
                             quote(name_of(*fewest, model)), fewest->observations,
                             fewest->observations == 1 ? "" : "s")};
}

void mention_precisions(std::span<const Precision> precisions, ScenarioResults& scenario) {
  for (const Precision& precision : precisions) {
    const MetricResults* one = scenario.find(precision.metric);
    if (one == nullptr || !one->overall.value) continue;
    const auto [value, low, high] = one->overall;
    const double wanted = precision.half_width * (precision.relative ? std::abs(*value) : 1);
    if (low && high && *high - *low <= 2 * wanted) continue;
    scenario.warnings.push_back(
        {"precision_leaves_out_inputs", precision.metric,
         fmt::format("The precision asked of {} is for the simulation's own error. With the error "
                     "in the inputs the interval is wider, which only more data can change.",
                     precision.metric)});
  }
}

}  // namespace saltus::inputs
