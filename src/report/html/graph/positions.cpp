#include <algorithm>
#include <cmath>
#include <deque>

#include "report/html/graph/diagram.hpp"

// Stress majorization (Gansner, Koren and North, 2004), one node at a time.
namespace saltus::report::html {
namespace {

using Distances = std::vector<std::vector<double>>;

/// Between nodes that no way joins, a little more than the longest.
Distances hop_counts(const Diagram& diagram) {
  const std::size_t count = diagram.nodes.size();
  std::vector<std::vector<std::size_t>> neighbours(count);
  for (const Diagram::Edge& edge : diagram.edges) {
    neighbours[edge.from].push_back(edge.to);
    neighbours[edge.to].push_back(edge.from);
  }
  Distances hops(count, std::vector<double>(count, -1));
  double longest = 1;
  for (std::size_t start = 0; start < count; ++start) {
    hops[start][start] = 0;
    for (std::deque<std::size_t> queue{start}; !queue.empty(); queue.pop_front()) {
      for (const std::size_t next : neighbours[queue.front()]) {
        if (hops[start][next] >= 0) continue;
        hops[start][next] = hops[start][queue.front()] + 1;
        longest = std::max(longest, hops[start][next]);
        queue.push_back(next);
      }
    }
  }
  for (std::vector<double>& row : hops) std::ranges::replace(row, -1, longest / 2 + 1);
  return hops;
}

/// By the distances from the two ends of the network, and then from its two sides.
Positions first_guess(const Distances& hops) {
  std::vector<std::size_t> poles;
  const auto farthest = [&](auto distance) {
    std::size_t best = 0;
    for (std::size_t node = 0; node < hops.size(); ++node) {
      if (distance(node) > distance(best)) best = node;
    }
    poles.push_back(best);
  };
  farthest([&](std::size_t node) { return hops[0][node]; });
  while (poles.size() < 4) {
    farthest([&](std::size_t node) {
      double nearest = HUGE_VAL;
      for (const std::size_t pole : poles) nearest = std::min(nearest, hops[pole][node]);
      return nearest;
    });
  }
  Positions positions;
  for (std::size_t node = 0; node < hops.size(); ++node) {
    // Nodes that are equally far from all four must still start apart.
    const double nudge = std::fmod(0.618034 * static_cast<double>(node), 1) / 4;
    positions.emplace_back((hops[poles[0]][node] - hops[poles[1]][node]) / 2 + nudge * nudge,
                           (hops[poles[2]][node] - hops[poles[3]][node]) / 2 + nudge);
  }
  return positions;
}

void settle(std::size_t node, const std::vector<double>& hops, Positions& positions) {
  double x = 0;
  double y = 0;
  double total = 0;
  for (std::size_t other = 0; other < positions.size(); ++other) {
    if (other == node) continue;
    const double east = positions[node].first - positions[other].first;
    const double north = positions[node].second - positions[other].second;
    const double stretch = hops[other] / std::max(std::sqrt(east * east + north * north), 1e-9);
    const double weight = 1 / (hops[other] * hops[other]);
    x += weight * (positions[other].first + stretch * east);
    y += weight * (positions[other].second + stretch * north);
    total += weight;
  }
  if (total > 0) positions[node] = {x / total, y / total};
}

}  // namespace

Positions invent_positions(const Diagram& diagram) {
  const Distances hops = hop_counts(diagram);
  Positions positions = first_guess(hops);
  for (int pass = 0; pass < (hops.size() > 300 ? 25 : 120); ++pass) {
    for (std::size_t node = 0; node < hops.size(); ++node) settle(node, hops[node], positions);
  }
  return positions;
}

}  // namespace saltus::report::html
