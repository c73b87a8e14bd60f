#include "models/flow/analysis/findings.hpp"

#include <algorithm>
#include <set>
#include <utility>

namespace saltus::flow::analysis {
namespace {

// With no queue, the number held follows from the rates alone.
void solve_ample(Findings& findings, Index index) {
  const std::vector<Index>& users = findings.network.users[index];
  if (users.empty() || !findings.network.pools.with_member(index).empty()) return;
  Station station{.method = "utilization law", .never_waits = true};
  for (const Index user : users) {
    if (!findings.passages[user].is_settled) return;
    const Node& node = findings.network.nodes[user];
    station.measures.busy += findings.rates[user] * node.work;
    station.never_waits &= node.role == Node::Role::pass;
  }
  if (station.never_waits) {
    station.measures.wait = station.measures.waited = station.measures.queue = 0;
  }
  const ResourcePlan& resource = findings.plan.resources[index];
  const std::vector<Demand> demands = findings.demands_on(index);
  const bool is_poisson = std::ranges::all_of(users, [&](Index user) {
    return findings.passages[user].is_poisson && !findings.network.nodes[user].wraps_up;
  });
  if (is_poisson && is_ordinary(resource, demands)) {
    station = solve_poisson(resource, demands).value_or(station);
  }
  findings.stations[index] = std::move(station);
}

// Whether some may join the queue again at the instant of leaving.
bool has_returns(const Findings& findings, Index resource) {
  const Network& network = findings.network;
  std::vector<Index> pending = network.users[resource];
  // Asked of each member of a large family, a longer search would take too long.
  const std::size_t max_seen = 100 + 10 * pending.size();
  std::set<Index> seen;
  while (!pending.empty()) {
    const Index from = pending.back();
    pending.pop_back();
    for (const Edge& edge : network.nodes[from].edges) {
      if (!findings.clusters.are_together(from, edge.to) || !seen.insert(edge.to).second) continue;
      const Node& node = network.nodes[edge.to];
      if (std::ranges::count(node.resources, resource) > 0 || seen.size() > max_seen) return true;
      if (!node.time.is_never_zero()) pending.push_back(edge.to);
    }
  }
  return false;
}

}  // namespace

Findings::Findings(const Plan& model)
    : plan(model),
      network(make_network(model)),
      clusters(network),
      passages(network.nodes.size()),
      rates(network.nodes.size()),
      stations(network.pools.size()),
      lap_times(model.flows.size()) {
  for (const FlowPlan& flow : plan.flows) inflows.push_back(inflow_of(plan, flow));
  count_visits(*this);
  // A run that a condition ends has no long run, and may be meant to overflow.
  if (plan.until != none) return;
  // Rounding to ticks changes every mean. A time step only ever makes services longer.
  if (plan.grid.tick > 0) return;
  if (plan.grid.step == 0) {
    solve_open_flows(*this);
    for (Index flow = 0; flow < plan.flows.size(); ++flow) {
      if (plan.flows[flow].is_closed()) solve_population(*this, flow);
    }
    for (Index resource = 0; resource < plan.resources.size(); ++resource) {
      if (is_ample(plan.resources[resource])) solve_ample(*this, resource);
    }
  }
  find_backlogs(*this);
}

std::vector<Index> Findings::queues_of(std::span<const Index> nodes) const {
  std::set<Index> found;
  for (const Index node : nodes) {
    for (const Index resource : network.nodes[node].resources) {
      if (network.pools.risks(resource).waits) found.insert(resource);
    }
  }
  return {found.begin(), found.end()};
}

std::vector<Demand> Findings::demands_on(Index resource) const {
  std::vector<Demand> demands;
  for (const Index user : network.users[resource]) {
    demands.push_back({&network.nodes[user], rates[user]});
  }
  return demands;
}

bool Findings::is_reversible_here(Index index, double population) const {
  const bool may_overtake = resource(index).rules.discipline != queueing::Discipline::fifo;
  return is_reversible(resource(index), demands_on(index),
                       may_overtake && has_returns(*this, index), population);
}

void Findings::record(Index resource, Station station) {
  for (std::size_t i = 0; i < station.stays.size(); ++i) {
    Passage& passage = passages[network.users[resource][i]];
    passage.stay = station.stays[i];
    passage.balked = station.measures.balked;
    passage.reneged = station.measures.reneged;
  }
  stations[resource] = std::move(station);
}

void count_visits(Findings& findings) {
  const Network& network = findings.network;
  std::vector<Passage>& passages = findings.passages;
  std::vector<double> visits(network.nodes.size());
  for (const Index entry : network.entries) {
    if (entry != none) visits[entry] = 1;
  }
  const auto within_a_lap = [&](Index node, const Edge& edge) {
    return network.nodes[node].is_exit() ? 0 : onward_share(node, edge);
  };
  const Clusters loops(network, false);
  for (const std::vector<Index>& loop : loops.all()) {
    bool vague = !loops.circulate(loop, visits, within_a_lap);
    bool lossy = false;
    const bool repeats = loops.has_inner_edges(loop);
    for (const Index node : loop) {
      vague |= passages[node].visits_are_vague || (repeats && network.nodes[node].is_vague);
      lossy |= passages[node].follows_loss || (repeats && network.nodes[node].loses());
    }
    loops.pass_on(loop, visits, within_a_lap);
    for (const Index node : loop) {
      passages[node] = {visits[node], vague, lossy};
      for (const Edge& edge : network.nodes[node].edges) {
        Passage& next = passages[edge.to];
        next.visits_are_vague |= vague || network.nodes[node].is_vague || edge.way != Way::onward;
        next.follows_loss |= lossy || network.nodes[node].loses();
      }
      if (const Index child = network.nodes[node].offspring; child != none) {
        visits[child] += visits[node] * network.nodes[node].births;
        passages[child].visits_are_vague |= vague;
        passages[child].follows_loss |= lossy;
      }
    }
  }
}

}  // namespace saltus::flow::analysis
