#include <fmt/core.h>

#include <algorithm>

#include "base/text.hpp"
#include "models/flow/analysis/verdicts.hpp"
#include "models/flow/metrics/gauges.hpp"

namespace saltus::flow::analysis {
namespace {

// Marks the metrics of the group whose names go on with one of these.
void mark_diverging(std::vector<Metric>& metrics, const std::string& group,
                    std::initializer_list<std::string_view> starts) {
  for (Metric& metric : metrics) {
    if (metric.group != group) continue;
    const std::string_view rest = std::string_view(metric.name).substr(group.size() + 1);
    const auto fits = [&](std::string_view start) {
      return rest.starts_with(start) && (start.ends_with('.') || rest == start);
    };
    metric.diverges |= std::ranges::any_of(starts, fits);
  }
}

Warning explain_overload(const Plan& plan, const Overload& overload) {
  std::vector<std::string> names;
  names.reserve(overload.resources.size());
  for (const Index resource : overload.resources) {
    names.push_back(quote(plan.resources[resource].name));
  }
  const std::string who = list_words(names, "and");
  const std::string cause =
      overload.capacity == 0
          ? fmt::format("{} has no servers", who)
          : fmt::format(
                "the load on {} is {:.4g}% (in servers: {:.4g} needed, {:.4g} able to work)", who,
                100 * overload.load / overload.capacity, overload.load, overload.capacity);
  return {"unstable", plan.resources[overload.resources[0]].name,
          fmt::format("There is no steady state: {}, so the backlog grows for as long as the run "
                      "lasts. Add servers, speed up the service, or let some balk or renege.",
                      cause)};
}

void mark_overload(const Plan& plan, const Overload& overload, std::vector<Metric>& metrics) {
  const ResourcePlan& resource = plan.resources[overload.resources[0]];
  const bool nobody_queues =
      resource.rules.discipline == queueing::Discipline::shared && resource.rules.shifts.min() > 0;
  if (overload.queues_here && !nobody_queues) {
    mark_diverging(metrics, resource.name, {"wait.", "queue."});
    mark_diverging(metrics, plan.shown_name(resource), {"wait.", "queue."});
  }
  for (const Index flow : overload.flows) {
    mark_diverging(metrics, plan.flows[flow].name, {"time.", "present.", "inside"});
  }
}

Warning mark_infinite_wait(const Findings& findings, Index resource, std::vector<Metric>& metrics) {
  const std::string& name = findings.plan.resources[resource].name;
  mark_diverging(metrics, name, {"wait.mean", "queue.mean"});
  for (const Index user : findings.network.users[resource]) {
    const Index flow = findings.network.nodes[user].step->flow;
    mark_diverging(metrics, findings.plan.flows[flow].name, {"time.mean", "present.mean"});
  }
  return {"unstable", name,
          fmt::format("The service times at {} have an infinite variance, so the mean wait is "
                      "infinite, and a longer run only finds a larger one. Use the percentiles, or "
                      "give the distribution a 'max'.",
                      quote(name))};
}

}  // namespace

std::vector<Warning> mark_unstable(const Findings& findings, std::vector<Metric>& metrics) {
  std::vector<Warning> warnings;
  // A run through part of a timetable does not ask about the long run.
  if (findings.plan.has_duration && !seeks_steady_state(findings.plan)) return warnings;
  for (const Overload& overload : findings.overloads) {
    mark_overload(findings.plan, overload, metrics);
    warnings.push_back(explain_overload(findings.plan, overload));
  }
  for (Index resource = 0; resource < findings.stations.size(); ++resource) {
    const std::optional<Station>& station = findings.stations[resource];
    if (station && station->has_infinite_wait) {
      warnings.push_back(mark_infinite_wait(findings, resource, metrics));
    }
  }
  return warnings;
}

}  // namespace saltus::flow::analysis
