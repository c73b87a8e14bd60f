#include "fitting/visits/validation.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/text.hpp"

namespace saltus::fitting {
namespace {

Comparison compare_waits(Comparison row, const ScenarioResults& simulated,
                         const ScenarioResults& replayed) {
  row.replayed = replayed[row.metric].mean;
  row.simulated = simulated[row.metric];
  std::vector<double> values;
  for (const std::optional<double>& value : simulated[row.metric].values) {
    if (value) values.push_back(*value);
  }
  if (values.empty()) return row;
  const stats::Observations spread(std::move(values), {});
  row.low = spread.quantile(0.025);
  row.high = spread.quantile(0.975);
  return row;
}

std::string likely_causes(const SampleFit& service) {
  std::vector<std::string> causes;
  if (service.arrivals->poisson == false) causes.emplace_back("arrivals are not Poisson");
  for (const Warning& note : service.notes) {
    if (note.code == "drift") causes.emplace_back("service times drift");
    if (note.code == "correlated") causes.emplace_back("service times are correlated");
  }
  if (causes.empty())
    return "Rates may change within the hour, or service times with the hour or the queue; or the "
           "log may be of an unusual period.";
  return fmt::format("The likely cause is that {}.", list_words(causes, "and"));
}

void judge_agreement(FirstModel& model, const SampleFit& service) {
  const Comparison& wait = model.comparisons.front();
  // Differences that rounding could make, or that are nothing beside a service, do not count.
  const double rounding =
      service.likelihood == stats::Likelihood::interval ? 0.1 * service.step : 0;
  const double slack = 0.01 * service.mean + rounding;
  const double simulated = wait.simulated.mean.value_or(0);
  const bool in_range = wait.observed >= wait.low - slack && wait.observed <= wait.high + slack;
  const bool is_near = std::abs(simulated - wait.observed) <= 0.1 * wait.observed + slack;
  const bool replays =
      std::abs(wait.replayed.value_or(0) - wait.observed) <= 0.2 * wait.observed + slack;
  const std::string rules =
      "Even with the log's own arrivals and service times, these servers do not give its waits. "
      "Check the number of servers, and look for breaks, time between services, priorities or "
      "separate queues.";
  if (!in_range && !is_near) {
    model.agreement = Agreement::disagrees;
    model.conclusion = fmt::format(
        "The model does not agree with the log: its waits are too {} for chance to explain. {} "
        "Mend it before you experiment.",
        simulated < wait.observed ? "short" : "long", replays ? likely_causes(service) : rules);
  } else if (!replays) {
    model.conclusion =
        "The check is inconclusive. The observed mean wait is within the model's range, but that "
        "may be luck. " +
        rules;
  } else if (wait.observed > rounding && wait.replayed.value_or(0) < 0.1 * wait.observed) {
    model.conclusion =
        "The check is inconclusive: the log has waits, but its replay has next to no queue. They "
        "are short beside a service, and may be for something other than these servers.";
  } else if (wait.observed <= slack && simulated <= slack) {
    model.conclusion =
        "The check is inconclusive: there is hardly any waiting in the log or in the model, so "
        "little to compare.";
  } else if (service.count < 30) {
    model.conclusion =
        "The check is inconclusive: with so few visits, almost any model would pass.";
  } else {
    model.agreement = Agreement::agrees;
    model.conclusion = in_range ? "The model agrees with the log: the observed mean wait is within "
                                  "the range that it gives for a period of that length."
                                : "The model agrees with the log: the mean waits are within about "
                                  "10%, though a log so long can tell them apart.";
    if (wait.high > 3 * wait.low)
      model.conclusion +=
          " That range is wide, so this is a weak check; a longer log would make a better one.";
  }
}

}  // namespace

void validate(FirstModel& model, std::vector<double> waits, const SampleFit& service,
              const ScenarioResults& simulated, const ScenarioResults& replayed) {
  const stats::Observations observed(std::move(waits), {});
  const double waited = observed.average([](double wait) { return wait > 0 ? 1 : 0; });
  for (const Comparison& row :
       {Comparison{"server.wait.mean", "mean wait", Quantity::time, observed.mean},
        Comparison{"server.wait.p90", "90% wait at most", Quantity::time, observed.quantile(0.9)},
        Comparison{"server.waited", "had to wait", Quantity::share, waited}})
    model.comparisons.push_back(compare_waits(row, simulated, replayed));
  model.replications = simulated.replications;
  for (const Warning& warning : simulated.warnings) {
    if (!warning.code.ends_with("_values")) model.notes.push_back(warning);
  }
  judge_agreement(model, service);
}

}  // namespace saltus::fitting
