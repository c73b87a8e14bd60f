#include "models/flow/analysis/clusters.hpp"

#include <algorithm>

#include "base/graph.hpp"
#include "theory/open_network.hpp"

namespace saltus::flow::analysis {
namespace {

using Links = std::vector<std::vector<Index>>;

// Solving takes the cube of this.
constexpr std::size_t largest_cluster = 1000;

// Strongly connected components, upstream first.
Links components(const Links& links) {
  Links found;
  graph::for_each_component(
      links.size(), [&](Index node) { return std::span(links[node]); },
      [&](std::span<const Index> members) { found.emplace_back(members.begin(), members.end()); });
  std::ranges::reverse(found);
  return found;
}

}  // namespace

Clusters::Clusters(const Plan& plan, const Network& network, bool by_resources)
    : network_(&network), cluster_(network.nodes.size()), position_(network.nodes.size()) {
  Links links(network.nodes.size());
  for (Index node = 0; node < links.size(); ++node) {
    for (const Edge& edge : network.nodes[node].edges) links[node].push_back(edge.to);
  }
  for (Index resource = 0; by_resources && resource < plan.resources.size(); ++resource) {
    if (is_ample(plan.resources[resource])) continue;
    const std::vector<Index>& users = network.users[resource];
    for (std::size_t i = 0; i < users.size(); ++i) {
      links[users[i]].push_back(users[(i + 1) % users.size()]);
    }
  }
  members_ = components(links);
  for (Index cluster = 0; cluster < members_.size(); ++cluster) {
    std::ranges::sort(members_[cluster]);
    for (Index position = 0; position < members_[cluster].size(); ++position) {
      cluster_[members_[cluster][position]] = cluster;
      position_[members_[cluster][position]] = position;
    }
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
  if (cluster.size() > largest_cluster) return false;
  std::vector<double> outside;
  std::vector<theory::Route> routes;
  for (const Index node : cluster) {
    outside.push_back(amounts[node]);
    for (const Edge& edge : network_->nodes[node].edges) {
      if (!are_together(node, edge.to)) continue;
      routes.push_back({position_[node], position_[edge.to], share(node, edge)});
    }
  }
  const auto through = theory::visit_rates(outside, routes);
  if (!through) return false;
  for (const Index node : cluster) amounts[node] = std::max((*through)[position_[node]], 0.0);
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
