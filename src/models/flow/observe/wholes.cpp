#include "models/flow/observe/wholes.hpp"

#include <algorithm>
#include <utility>

namespace saltus::flow {

ShownResource::ShownResource(Whole<ResourcePlan> whole) : Whole(std::move(whole)) {
  for (const ResourcePlan& member : members) {
    const queueing::Rules& rules = member.rules;
    min_servers += rules.shifts.min();
    max_servers += rules.shifts.max();
    follows_variables |= rules.shifts.are_set_in_run;
    can_queue |= rules.shifts.min() < unlimited;
    can_balk |= rules.waiting_room < unlimited && !rules.blocks;
    has_target |= rules.target.has_value();
    has_setups |= rules.has_setups;
    breaks_down |= member.breaks_down();
  }
}

std::vector<ShownResource> stations_of(const Plan& plan) {
  std::vector<ShownResource> stations;
  for (Whole<ResourcePlan>& whole : wholes_of(plan.resources, plan.resource_families))
    stations.emplace_back(std::move(whole));
  return stations;
}

std::vector<std::string> names_of_resources(const Plan& plan, std::span<const Index> resources) {
  std::vector<std::string> names;
  while (!resources.empty()) {
    const auto whole = whole_of(plan.resources, plan.resource_families, resources[0]);
    const std::size_t size = whole.members.size();
    std::size_t run = 0;
    while (run < std::min(size, resources.size()) && resources[run] == whole.first + run) ++run;
    names.push_back(run == size ? whole.name : plan.resources[resources[0]].name);
    resources = resources.subspan(run == size ? size : 1);
  }
  return names;
}

}  // namespace saltus::flow
