#include "experiment/validation.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>
#include <stdexcept>

#include "base/text.hpp"
#include "experiment/limits.hpp"

namespace saltus {
namespace {

template <class... Arguments>
void require(bool holds, fmt::format_string<Arguments...> message, Arguments&&... arguments) {
  if (holds) return;
  throw std::invalid_argument(fmt::format(message, std::forward<Arguments>(arguments)...));
}

void check_sampling(const Sampling& sampling) {
  require(sampling.confidence >= 0.5 && sampling.confidence <= 0.9999,
          "the confidence must be from 50% to 99.99%");
  for (const auto& count : {sampling.replications, sampling.max_replications}) {
    require(count.value_or(1) >= 1 && count.value_or(1) <= limits::replications,
            "the number of replications must be from 1 to {}", limits::replications);
  }
  require(sampling.replay != 0, "replications are numbered from 1");
  require(!sampling.antithetic || sampling.replications.value_or(2) % 2 == 0,
          "antithetic pairs need an even number of replications");
  for (const Precision& precision : sampling.precision) {
    require(precision.half_width > 0, "a precision must be above 0");
  }
  if (!sampling.batches) return;
  require(*sampling.batches >= limits::fewest_batches && *sampling.batches <= limits::max_batches,
          "the number of batches must be from {} to {}", limits::fewest_batches,
          limits::max_batches);
  require(sampling.replications.value_or(1) == 1 && !sampling.antithetic,
          "batches are of one long run, so they go with neither replications nor antithetic pairs");
}

void check_prepared(const PreparedScenario& prepared, const Sampling& sampling) {
  const RunLength& length = prepared.length;
  require(length.warmup >= 0 && length.duration.value_or(1) > 0 &&
              std::isfinite(length.warmup + length.duration.value_or(0)),
          "the duration must be above 0, the warm-up at least 0, and both finite");
  require(length.max_events != 0, "max_events must be at least 1");
  const bool has_duration = length.duration || length.choose_duration;
  require(has_duration || !sampling.batches, "batches need a duration");
  if (!has_duration && !length.max_events) {
    const auto endless = prepared.model().endless();
    require(!endless, "the run would never end, so it needs a duration: {}", endless.value_or(""));
  }
  std::set<std::string_view> names;
  for (const Metric& metric : prepared.metrics) {
    if (names.insert(metric.name).second) continue;
    throw std::invalid_argument("two metrics are called " + quote(metric.name));
  }
}

void check_precision(const std::vector<Sample>& samples, const Sampling& sampling) {
  for (const Precision& precision : sampling.precision) {
    const Metric* metric = nullptr;
    for (const Sample& sample : samples) {
      const auto found = sample.prepared.find(precision.metric);
      if (found) metric = &sample.prepared.metrics[*found];
    }
    const std::string name = quote(precision.metric);
    require(metric != nullptr, "a precision is asked of {}, which is not a metric", name);
    require(!sampling.batches || metric->steady_average,
            "with batches, a precision can be asked only of steady averages, and {} is not one",
            name);
  }
}

}  // namespace

void check_log(const Experiment& experiment) {
  const auto columns = experiment.scenarios.front().model->log_columns();
  require(!columns.empty(), "this kind of model keeps no log");
  for (const Scenario& scenario : experiment.scenarios) {
    require(scenario.model->log_columns() == columns,
            "the scenarios' logs have different columns, so log them one at a time");
  }
}

std::vector<Sample> checked_samples(const Experiment& experiment, const Control& control,
                                    std::uint64_t max_scenarios) {
  const Sampling& sampling = experiment.sampling;
  const std::size_t count = experiment.scenarios.size();
  require(count >= 1 && count <= max_scenarios, "there must be from 1 to {} scenarios, not {}",
          max_scenarios, count);
  require(control.threads <= limits::threads, "there can be at most {} threads", limits::threads);
  check_sampling(sampling);

  std::vector<Sample> samples;
  samples.reserve(count);
  std::uint64_t values = 0;
  for (std::size_t index = 0; index < count; ++index) {
    require(experiment.scenarios[index].model != nullptr, "a scenario has no model");
    const PreparedScenario& prepared = samples.emplace_back(experiment, index).prepared;
    check_prepared(prepared, sampling);
    values += prepared.metrics.size() * (sampling.replay ? 1 : sampling.replications.value_or(10));
  }
  require(values <= limits::values,
          "the results would hold {} values (scenarios × replications × metrics), and the limit is "
          "{}; ask for fewer replications, and make each longer",
          values, limits::values);
  check_precision(samples, sampling);
  if (control.log != nullptr) check_log(experiment);
  return samples;
}

}  // namespace saltus
