#include <algorithm>
#include <map>
#include <set>

#include "models/flow/analysis/findings.hpp"
#include "theory/measures.hpp"

namespace saltus::flow::analysis {
namespace {

// By Lorden's bound, on what a job has left at any given time.
double max_overtime(const Findings& findings, Index resource) {
  if (!findings.network.pools.with_member(resource).empty()) return unknown;
  double most = 0;
  for (const Index user : findings.network.users[resource]) {
    const Node& node = findings.network.nodes[user];
    if (!node.is_regular || !node.hold.is_fresh()) return unknown;
    const Amount& hold = node.hold;
    if (hold.mean > 0) most = std::max(most, hold.mean + hold.variance / hold.mean);
  }
  return most;
}

// The flows that are sure to pile up at the resource. The most urgent classes may still be served.
std::vector<Index> flows_held_up(const Findings& findings, const Overload& overload,
                                 std::span<const Index> nodes, std::span<const double> rates) {
  const ResourcePlan& resource = findings.resource(overload.resource);
  std::set<Index> flows;
  std::map<double, std::vector<std::pair<Index, double>>> classes;
  bool ranks_known = true;
  for (const Index index : nodes) {
    const Node& node = findings.network.nodes[index];
    // The backlog may be among those who have yet to spawn them.
    if (node.is_spawned()) return {};
    flows.insert(node.step->flow);
    for (const auto& [chance, priority] : node.priority) {
      ranks_known &= priority.is_constant();
      if (!ranks_known) break;
      classes[priority.mean].emplace_back(node.step->flow, chance * rates[index] * node.work);
    }
  }
  const queueing::Discipline discipline = resource.rules.discipline;
  const bool ranked = discipline == queueing::Discipline::priority;
  if (flows.size() == 1) return {*flows.begin()};
  if (!overload.queues_here || discipline == queueing::Discipline::shortest ||
      (ranked && !ranks_known)) {
    return {};
  }
  if (ranked) {
    flows.clear();
    double load = 0;
    for (const auto& [priority, parts] : classes) {
      for (const auto& part : parts) load += part.second;
      if (theory::is_stable(load, overload.capacity)) continue;
      for (const auto& part : parts) flows.insert(part.first);
    }
  }
  return {flows.begin(), flows.end()};
}

std::optional<Overload> overload_at(const Findings& findings, Index index,
                                    std::span<const double> rates, bool random, bool queues_here) {
  std::vector<Index> nodes = work_within(findings.network, index).nodes;
  std::erase_if(
      nodes, [&](Index node) { return findings.network.nodes[node].loses() || rates[node] == 0; });
  if (nodes.empty()) return std::nullopt;
  Overload overload{index, 0, 0, queues_here};
  for (const Index resource : findings.network.pools.members(index)) {
    overload.capacity += capacity_of(findings.plan, findings.plan.resources[resource],
                                     max_overtime(findings, resource))
                             .bound;
  }
  for (const Index node : nodes) {
    overload.load += rates[node] * findings.network.nodes[node].work;
    random |= findings.network.nodes[node].hold.variance > 0;
  }
  if (overload.capacity == unlimited || theory::is_stable(overload.load, overload.capacity) ||
      (!random && overload.capacity > 0 && nearly_equal(overload.capacity, overload.load))) {
    return std::nullopt;
  }
  overload.flows = flows_held_up(findings, overload, nodes, rates);
  return overload;
}

}  // namespace

std::optional<Overload> find_overload(const Findings& findings, Index resource,
                                      std::span<const double> rates, bool random_arrivals) {
  return overload_at(findings, resource, rates, random_arrivals, true);
}

// If no backlog grew anywhere, all who are not lost would get through, and bring their work.
void find_backlogs(Findings& findings) {
  if (!findings.overloads.empty()) return;
  std::vector<double> owed;
  for (Index node = 0; node < findings.passages.size(); ++node) {
    const Passage& passage = findings.passages[node];
    const Index origin = findings.network.nodes[node].origin;
    const double rate = origin != none ? findings.inflows[origin].rate.bound : 0;
    owed.push_back(passage.follows_loss ? 0 : passage.visits * rate);
  }
  const Network& network = findings.network;
  for (Index index = 0; index < network.pools.size(); ++index) {
    if (network.pools.is_lone_pool(index)) continue;
    // A pool that no step asks for would only repeat what is known of its parts.
    if (network.pools.is_pool(index) && network.users[index].empty() && !findings.overloads.empty())
      continue;
    auto overload = overload_at(findings, index, owed, false, false);
    if (overload) findings.overloads.push_back(std::move(*overload));
  }
}

}  // namespace saltus::flow::analysis
