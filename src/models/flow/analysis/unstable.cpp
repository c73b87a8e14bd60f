#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <unordered_map>
#include <utility>

#include "base/text.hpp"
#include "models/flow/analysis/verdicts.hpp"
#include "models/flow/metrics/gauges.hpp"

namespace saltus::flow::analysis {
namespace {

class DivergenceMarker {
 public:
  explicit DivergenceMarker(std::vector<Metric>& metrics) {
    for (Metric& metric : metrics) groups_[metric.group].push_back(&metric);
  }

  // Marks the metrics of the group whose names go on with one of these.
  void mark(const std::string& group, std::initializer_list<std::string_view> starts) const {
    const auto found = groups_.find(group);
    if (found == groups_.end()) return;
    for (Metric* metric : found->second) {
      const std::string_view rest = std::string_view(metric->name).substr(group.size() + 1);
      const auto fits = [&](std::string_view start) {
        return rest.starts_with(start) && (start.ends_with('.') || rest == start);
      };
      metric->diverges |= std::ranges::any_of(starts, fits);
    }
  }

  // And the same of its family.
  void mark(const Plan& plan, Index resource, std::string_view start) const {
    mark(plan.resources[resource].name, {start});
    mark(plan.shown_name(plan.resources[resource]), {start});
  }

 private:
  std::unordered_map<std::string_view, std::vector<Metric*>> groups_;
};

Warning explain_overload(const Pools& pools, const Overload& overload) {
  std::vector<std::string> names = pools.names(overload.resource);
  const std::string subject = names.front();
  for (std::string& name : names) name = quote(name);
  const std::string who = list_words(names, "and");
  const std::string cause =
      overload.capacity == 0
          ? fmt::format("{} has no servers", who)
          : fmt::format(
                "the load on {} is {:.4g}% (in servers: {:.4g} needed, {:.4g} able to work)", who,
                100 * overload.load / overload.capacity, overload.load, overload.capacity);
  return {"unstable", subject,
          fmt::format("There is no steady state: {}, so the backlog grows for as long as the run "
                      "lasts. Add servers, speed up the service, or let some balk or renege.",
                      cause)};
}

void mark_overload(const Findings& findings, const Overload& overload,
                   const DivergenceMarker& marker) {
  const Plan& plan = findings.plan;
  const Pools& pools = findings.network.pools;
  const ResourcePlan& resource = pools.resource(overload.resource);
  const bool nobody_queues =
      resource.rules.discipline == queueing::Discipline::shared && resource.rules.shifts.min() > 0;
  if (overload.queues_here && !nobody_queues) {
    for (const Index member : pools.members(overload.resource)) marker.mark(plan, member, "wait.");
    marker.mark(resource.name, {"queue."});
    if (const Index first = pools.first_listed(overload.resource); first != none)
      marker.mark(plan, first, "queue.");
  }
  for (const Index flow : overload.flows) {
    marker.mark(plan.flows[flow].name, {"time.", "present.", "inside"});
  }
}

Warning mark_infinite_wait(const Findings& findings, Index resource,
                           const DivergenceMarker& marker) {
  const std::string& name = findings.resource(resource).name;
  for (const Index member : findings.network.pools.members(resource))
    marker.mark(findings.plan, member, "wait.mean");
  if (const Index first = findings.network.pools.first_listed(resource); first != none)
    marker.mark(findings.plan, first, "queue.mean");
  for (const Index user : findings.network.users[resource]) {
    const Index flow = findings.network.nodes[user].step->flow;
    marker.mark(findings.plan.flows[flow].name, {"time.mean", "present.mean"});
  }
  return {"unstable", name,
          fmt::format("The service times at {} have an infinite variance, so the mean wait is "
                      "infinite, and a longer run only finds a larger one. Use the percentiles, or "
                      "give the distribution a 'max'.",
                      quote(name))};
}

// One warning stands for those of all the members of a family.
std::vector<Warning> one_for_each_family(const Findings& findings,
                                         std::vector<std::pair<Index, Warning>> found) {
  std::map<Index, std::size_t> counts;
  for (const auto& [resource, warning] : found) ++counts[findings.resource(resource).family];
  std::vector<Warning> warnings;
  for (auto& [resource, warning] : found) {
    const Index family = findings.resource(resource).family;
    const std::size_t count = family != none ? std::exchange(counts[family], 0) : 1;
    if (count > 1) {
      warning.message += fmt::format(" In all, {} members of {} have no steady state.", count,
                                     quote(findings.plan.resource_families[family].name));
    }
    if (count > 0) warnings.push_back(std::move(warning));
  }
  return warnings;
}

}  // namespace

std::vector<Warning> mark_unstable(const Findings& findings, std::vector<Metric>& metrics) {
  // A run through part of a timetable does not ask about the long run.
  if (findings.plan.has_duration && !seeks_steady_state(findings.plan)) return {};
  const auto has_infinite_wait = [](const std::optional<Station>& station) {
    return station && station->has_infinite_wait;
  };
  if (findings.overloads.empty() && std::ranges::none_of(findings.stations, has_infinite_wait))
    return {};
  const DivergenceMarker marker(metrics);
  std::vector<std::pair<Index, Warning>> found;
  for (const Overload& overload : findings.overloads) {
    mark_overload(findings, overload, marker);
    found.emplace_back(overload.resource, explain_overload(findings.network.pools, overload));
  }
  for (Index resource = 0; resource < findings.stations.size(); ++resource) {
    if (has_infinite_wait(findings.stations[resource]))
      found.emplace_back(resource, mark_infinite_wait(findings, resource, marker));
  }
  return one_for_each_family(findings, std::move(found));
}

}  // namespace saltus::flow::analysis
