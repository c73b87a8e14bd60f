#include "models/flow/analysis/clusters.hpp"

#include <algorithm>
#include <utility>

#include "base/graph.hpp"
#include "theory/open_network.hpp"

namespace saltus::flow::analysis {
namespace {

using Links = std::vector<std::vector<Index>>;

// Solving takes the cube of this.
constexpr std::size_t largest_loop = 1000;

// Strongly connected components, upstream first.
Links components(const Links& links) {
  Links found;
  graph::for_each_component(
      links.size(), [&](Index node) { return std::span(links[node]); },
      [&](std::span<const Index> members) { found.emplace_back(members.begin(), members.end()); });
  std::ranges::reverse(found);
  return found;
}

void link_in_a_ring(Links& links, const std::vector<Index>& nodes) {
  for (std::size_t i = 0; nodes.size() > 1 && i < nodes.size(); ++i)
    links[nodes[i]].push_back(nodes[(i + 1) % nodes.size()]);
}

void link_by_resources(Links& links, const Network& network) {
  const Pools& pools = network.pools;
  for (Index index = 0; index < pools.size(); ++index) {
    if (!pools.risks(index).waits) continue;
    std::vector<Index> rivals = network.users[index];
    if (!pools.is_pool(index)) {
      for (const Index pool : pools.with_member(index)) rivals.push_back(network.users[pool][0]);
    }
    link_in_a_ring(links, rivals);
  }
}

}  // namespace

Clusters::Clusters(const Network& network, bool by_resources)
    : network_(&network),
      cluster_(network.nodes.size()),
      loop_(network.nodes.size()),
      position_(network.nodes.size()) {
  Links links(network.nodes.size());
  for (Index node = 0; node < links.size(); ++node) {
    for (const Edge& edge : network.nodes[node].edges) links[node].push_back(edge.to);
    const Index offspring = network.nodes[node].offspring;
    if (!by_resources && offspring != none) links[node].push_back(offspring);
  }
  members_ = components(links);
  for (Index loop = 0; loop < members_.size(); ++loop) {
    std::ranges::sort(members_[loop]);
    for (Index position = 0; position < members_[loop].size(); ++position) {
      loop_[members_[loop][position]] = loop;
      position_[members_[loop][position]] = position;
    }
  }
  if (by_resources) {
    link_by_resources(links, network);
    members_ = components(links);
  }
  for (Index cluster = 0; cluster < members_.size(); ++cluster) {
    std::ranges::sort(members_[cluster], {},
                      [&](Index node) { return std::pair(loop_[node], node); });
    for (const Index node : members_[cluster]) cluster_[node] = cluster;
  }
}

bool Clusters::has_inner_edges(std::span<const Index> cluster) const {
  return std::ranges::any_of(cluster, [&](Index node) {
    return std::ranges::any_of(network_->nodes[node].edges,
                               [&](const Edge& edge) { return are_together(node, edge.to); });
  });
}

bool Clusters::circulate(std::span<const Index> cluster, std::vector<double>& amounts,
                         const Share& share) const {
  if (!has_inner_edges(cluster)) return true;
  std::vector<double> before;
  for (const Index node : cluster) before.push_back(amounts[node]);
  for (auto first = cluster.begin(); first != cluster.end();) {
    const auto last = std::find_if(first, cluster.end(),
                                   [&](Index node) { return loop_[node] != loop_[*first]; });
    if (!circulate_in_loop({first, last}, amounts, share)) {
      for (std::size_t i = 0; i < cluster.size(); ++i) amounts[cluster[i]] = before[i];
      return false;
    }
    for (; first != last; ++first) {
      for (const Edge& edge : network_->nodes[*first].edges) {
        if (are_together(*first, edge.to) && loop_[edge.to] != loop_[*first])
          amounts[edge.to] += amounts[*first] * share(*first, edge);
      }
    }
  }
  return true;
}

bool Clusters::circulate_in_loop(std::span<const Index> loop, std::vector<double>& amounts,
                                 const Share& share) const {
  if (loop.size() > largest_loop) return false;
  std::vector<double> outside;
  std::vector<theory::Route> routes;
  for (const Index node : loop) {
    outside.push_back(amounts[node]);
    for (const Edge& edge : network_->nodes[node].edges) {
      if (loop_[edge.to] != loop_[node]) continue;
      routes.push_back({position_[node], position_[edge.to], share(node, edge)});
    }
  }
  if (routes.empty()) return true;
  const auto through = theory::visit_rates(outside, routes);
  if (!through) return false;
  for (const Index node : loop) amounts[node] = std::max((*through)[position_[node]], 0.0);
  return true;
}

void Clusters::pass_on(std::span<const Index> cluster, std::vector<double>& amounts,
                       const Share& share) const {
  for (const Index node : cluster) {
    for (const Edge& edge : network_->nodes[node].edges) {
      if (!are_together(node, edge.to)) amounts[edge.to] += amounts[node] * share(node, edge);
    }
  }
}

}  // namespace saltus::flow::analysis
