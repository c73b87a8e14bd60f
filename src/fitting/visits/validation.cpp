#include "fitting/visits/validation.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "base/text.hpp"
#include "fitting/model/holdout.hpp"

namespace saltus::fitting {
namespace {

double rounding_slack(const SampleFit& service) {
  return service.likelihood == stats::Likelihood::interval ? 0.1 * service.step : 0;
}

std::string likely_causes(const SampleFit& service) {
  std::vector<std::string> causes;
  for (const Warning& note : service.notes) {
    if (note.code == "drift") causes.emplace_back("service times drift");
    if (note.code == "correlated") causes.emplace_back("service times are correlated");
  }
  if (causes.empty())
    return "Rates may change within the hour, or service times with the queue; or the log may be "
           "of an unusual period.";
  return fmt::format("The likely cause is that {}.", list_words(causes, "and"));
}

void judge_agreement(FirstModel& model, const SampleFit& service,
                     const std::vector<Warning>& omissions) {
  const Comparison& wait = model.comparisons.front();
  const double slack = slack_of(service);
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
    std::string causes = replays ? "" : " " + rules;
    for (const Warning& omission : omissions) causes += " " + omission.message;
    if (causes.empty()) causes = " " + likely_causes(service);
    if (replays && simulated > wait.observed &&
        std::ranges::count(model.comparisons, "gave up", &Comparison::label) == 0)
      causes += " If some gave up waiting and the log leaves them out, export it again with them.";
    model.agreement = Agreement::disagrees;
    model.conclusion = fmt::format(
        "The model does not agree with the log: its waits are too {} for chance to explain.{} "
        "Mend it before you experiment.",
        simulated < wait.observed ? "short" : "long", causes);
  } else if (!replays) {
    model.conclusion =
        "The check is inconclusive. The observed mean wait is within the model's range, but that "
        "may be luck. " +
        rules;
  } else if (const std::string doubt = find_doubt(model, service); !doubt.empty()) {
    model.conclusion = "The check is inconclusive: " + doubt + ".";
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

/// Whether each server keeps to one kind, far more than chance would make it.
bool has_specialists(const System& system, Visits visits) {
  std::map<std::int32_t, std::vector<double>> jobs;
  double count = 0;
  for (const Visit& visit : visits) {
    if (visit.server < 0) continue;
    ++jobs.try_emplace(visit.server, system.kinds.size()).first->second[visit.kind];
    ++count;
  }
  double own = 0;
  std::vector<double> totals(system.kinds.size());
  for (const auto& [server, counts] : jobs) {
    own += std::ranges::max(counts);
    for (std::size_t kind = 0; kind < totals.size(); ++kind) totals[kind] += counts[kind];
  }
  return count >= 20 * static_cast<double>(jobs.size()) &&
         count - own < 0.3 * (count - std::ranges::max(totals));
}

}  // namespace

std::vector<Comparison> compare_waiting(Visits visits, const ScenarioResults& simulated) {
  std::vector<double> waits;
  for (const Visit& visit : visits) {
    if (visit.is_served()) waits.push_back(visit.wait);
  }
  const double lost = 1 - static_cast<double>(waits.size()) / static_cast<double>(visits.size());
  const stats::Observations observed(std::move(waits), {});
  const double waited = observed.average([](double wait) { return wait > 0 ? 1 : 0; });
  std::vector<Comparison> rows{
      {"server.wait.mean", "mean wait", Quantity::time, observed.mean},
      {"server.wait.p90", "90% wait at most", Quantity::time, observed.quantile(0.9)},
      {"server.waited", "had to wait", Quantity::share, waited}};
  const MetricResults* losses = simulated.find("server.lost");
  if (lost > 0 || (losses != nullptr && losses->mean > 0))
    rows.push_back({"server.lost", "gave up", Quantity::share, lost});
  for (Comparison& row : rows) {
    row = simulated.find(row.metric) != nullptr ? compare(row, simulated)
                                                : compare(row, std::vector{0.0});
  }
  return rows;
}

double slack_of(const SampleFit& service) { return 0.01 * service.mean + rounding_slack(service); }

std::string find_doubt(const FirstModel& model, const SampleFit& service) {
  const Comparison& wait = model.comparisons.front();
  if (wait.observed > rounding_slack(service) && wait.replayed.value_or(0) < 0.1 * wait.observed) {
    return "the log has waits, but its replay has next to no queue, so they may be for something "
           "other than these servers";
  }
  if (std::max(wait.observed, wait.simulated.mean.value_or(0)) <= slack_of(service))
    return "there is hardly any waiting in the log or in the model, so little to compare";
  return service.count < 30 ? "with so few visits, almost any model would pass" : "";
}

std::vector<Warning> find_omissions(const System& system, Visits visits, Unit unit) {
  std::vector<Warning> found;
  if (!system.arrivals.is_faithful) {
    found.push_back({"arrival_pattern", "",
                     "The log's arrivals are not Poisson, and the model's are; with three days or "
                     "more, --pattern days keeps their pattern."});
  }
  if (system.idle_wait > 0) {
    found.push_back(
        {"idle_wait", "",
         fmt::format("In the log, even those who find most servers free wait {} on "
                     "average, as for ringing or a step before; the model has no such delay.",
                     amount_text(system.idle_wait, unit, 2))});
  }
  if (system.out_of_turn > 0.1) {
    found.push_back(
        {"out_of_turn", "",
         fmt::format("{:.0f}% of those in a queue are served out of turn, so there may be "
                     "separate queues, appointments, or a priority that --kind could name.",
                     100 * system.out_of_turn)});
  }
  if (system.kinds.size() > 1 && has_specialists(system, visits)) {
    found.push_back(
        {"separate_queues", "",
         "Each server keeps to one kind of customer, but the model has one queue; make a "
         "model of each kind, with --where."});
  }
  return found;
}

void validate(FirstModel& model, Visits visits, const SampleFit& service,
              const std::vector<Warning>& omissions, const ScenarioResults& simulated,
              const ScenarioResults& replayed) {
  model.comparisons = compare_waiting(visits, simulated);
  for (Comparison& row : model.comparisons) {
    if (const MetricResults* metric = replayed.find(row.metric)) row.replayed = metric->mean;
  }
  model.replications = simulated.replications;
  for (const Warning& warning : simulated.warnings) {
    if (!warning.code.ends_with("_values")) model.notes.push_back(warning);
  }
  judge_agreement(model, service, omissions);
  if (model.agreement != Agreement::disagrees)
    model.notes.insert(model.notes.end(), omissions.begin(), omissions.end());
}

}  // namespace saltus::fitting
