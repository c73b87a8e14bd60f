#include "experiment/inputs/breakdowns.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>

#include "experiment/inputs/names.hpp"
#include "experiment/model_file/document.hpp"

namespace saltus::inputs {
namespace {

constexpr std::size_t max_key_metrics = 30;
constexpr double least_share = 0.005;

/// Among those of one label, such as the mean wait at each resource, the worst comes first.
std::vector<const MetricResults*> headlines_of(const Model& model, const ScenarioResults& results) {
  std::vector<const MetricResults*> headlines;
  for (const std::string& name : model.charts().headlines) {
    if (const MetricResults* one = results.find(name)) headlines.push_back(one);
  }
  for (auto place = headlines.begin(); place != headlines.end(); ++place) {
    for (auto later = place + 1; later != headlines.end(); ++later) {
      const Metric& metric = (*place)->metric;
      const double excess =
          (*later)->overall.value.value_or(0) - (*place)->overall.value.value_or(0);
      const bool is_worse = metric.better == Better::higher ? excess < 0 : excess > 0;
      if (is_worse && metric.label == (*later)->metric.label) std::iter_swap(place, later);
    }
  }
  return headlines;
}

/// Those with a precision, the model's headlines, and then the others of the short table.
std::map<std::string, std::size_t> rank_metrics(const Experiment& experiment, std::size_t scenario,
                                                const ScenarioResults& results) {
  std::map<std::string, std::size_t> ranks;
  const auto add = [&](const std::string& name) {
    if (ranks.size() < max_key_metrics) ranks.emplace(name, ranks.size());
  };
  for (const Precision& precision : experiment.sampling.precision) add(precision.metric);
  for (const MetricResults* one : headlines_of(*experiment.scenarios[scenario].model, results))
    add(one->metric.name);
  for (const MetricResults& one : results.metrics) {
    if (one.metric.shown != Shown::on_request) add(one.metric.name);
  }
  return ranks;
}

/// The simulation's own share of the squared width, on the sides where both errors have an end.
std::optional<double> simulation_share_of(const Estimate& plain, const Arms& arms) {
  double own = 0;
  double inputs = 0;
  for (const auto& [end, arm] : {std::pair(plain.low, arms.below), {plain.high, arms.above}}) {
    if (!end || !plain.value || std::isinf(arm)) continue;
    own += std::abs(*end - *plain.value);
    inputs += arm;
  }
  if (own + inputs <= 1e-10 * std::abs(plain.value.value_or(0))) return std::nullopt;
  return own * own / (own * own + inputs * inputs);
}

}  // namespace

std::size_t Breakdowns::place_of(const expression::ObservedInput& input) {
  const auto [place, is_new] =
      places_.emplace(std::pair(input.key, input.observations), gathered_.inputs.size());
  if (!is_new) return place->second;
  gathered_.inputs.push_back({name_of(input, study_.document->root()), input.text,
                              input.location.as_written().to_string(),
                              static_cast<std::uint64_t>(input.observations)});
  lines_.push_back(input.location.line);
  return place->second;
}

void Breakdowns::begin(std::size_t scenario, const ScenarioResults& results,
                       const ResampledScenario& found) {
  sort_latest();
  scenario_ = scenario;
  begun_at_ = gathered_.breakdowns.size();
  ranks_ = rank_metrics(study_.experiment, scenario, results);
  own_.clear();
  for (const expression::ObservedInput& input : study_.observed[scenario]) {
    const std::size_t place = place_of(input);
    if (const auto rows = found.features.find(input.key); rows != found.features.end())
      own_.emplace(input.key, Source{place, Regressor(rows->second)});
  }
  if (scenario == 0) first_ = own_;
}

void Breakdowns::add(const std::string& metric, bool is_difference, const Estimate& plain,
                     const Shifts& shifts, const Arms& arms) {
  const std::optional<double> simulation_share = simulation_share_of(plain, arms);
  if (!ranks_.contains(metric) || !simulation_share) return;
  std::vector<const Regressor*> regressors;
  std::vector<detail::InputUncertainty::Part> parts;
  const auto take = [&](const Source& source) {
    regressors.push_back(&source.regressor);
    parts.push_back({source.input});
  };
  for (const auto& [key, source] : own_) take(source);
  for (const auto& [key, source] : first_) {
    if (is_difference && !own_.contains(key)) take(source);
  }
  const std::vector<double> shares = shares_of(shifts, regressors);
  for (std::size_t place = 0; place < parts.size(); ++place)
    parts[place].share = shares[place] * (1 - *simulation_share);
  std::erase_if(parts, [](const auto& part) { return part.share < least_share; });
  std::ranges::stable_sort(parts, std::greater(), &detail::InputUncertainty::Part::share);
  gathered_.breakdowns.push_back(
      {scenario_, metric, is_difference, plain, *simulation_share, std::move(parts)});
}

void Breakdowns::sort_latest() {
  std::ranges::stable_sort(std::span(gathered_.breakdowns).subspan(begun_at_), {},
                           [&](const detail::InputUncertainty::Breakdown& one) {
                             return std::pair(one.is_difference, ranks_.at(one.metric));
                           });
}

detail::InputUncertainty Breakdowns::finish() && {
  sort_latest();
  std::map<std::string, int> uses;
  for (const detail::InputUncertainty::Input& input : gathered_.inputs) ++uses[input.name];
  for (std::size_t place = 0; place < lines_.size(); ++place) {
    detail::InputUncertainty::Input& input = gathered_.inputs[place];
    const auto is_twin = [&](int line) { return line == lines_[place]; };
    if (uses[input.name] == 1) continue;
    input.name += std::ranges::count_if(lines_, is_twin) == 1
                      ? fmt::format(" (line {})", lines_[place])
                      : fmt::format(" ({})", input.text);
  }
  return std::move(gathered_);
}

}  // namespace saltus::inputs
