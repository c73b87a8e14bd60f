#include <algorithm>
#include <cmath>
#include <deque>

#include "report/html/graph/diagram.hpp"
#include "report/html/plots/axis.hpp"

// Stress majorization (Gansner, Koren and North, 2004), one node at a time.
namespace saltus::report::html {
namespace {

using Distances = std::vector<std::vector<double>>;
using Neighbours = std::vector<std::vector<std::size_t>>;

Neighbours neighbours_in(const Diagram& diagram) {
  Neighbours neighbours(diagram.nodes.size());
  for (const Diagram::Edge& edge : diagram.edges) {
    neighbours[edge.from].push_back(edge.to);
    neighbours[edge.to].push_back(edge.from);
  }
  return neighbours;
}

/// -1 for the nodes that no way leads to.
std::vector<double> hops_from(std::size_t start, const Neighbours& neighbours) {
  std::vector<double> hops(neighbours.size(), -1);
  hops[start] = 0;
  for (std::deque<std::size_t> queue{start}; !queue.empty(); queue.pop_front()) {
    for (const std::size_t next : neighbours[queue.front()]) {
      if (hops[next] >= 0) continue;
      hops[next] = hops[queue.front()] + 1;
      queue.push_back(next);
    }
  }
  return hops;
}

/// Nodes that no way joins are put a little more than half the longest way apart.
void bridge_gaps(Distances& hops) {
  double longest = 1;
  for (const std::vector<double>& row : hops) longest = std::max(longest, std::ranges::max(row));
  for (std::vector<double>& row : hops) std::ranges::replace(row, -1, longest / 2 + 1);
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

/// Its time and memory grow with the square of the nodes.
Positions settle_all(const Distances& hops) {
  Positions positions = first_guess(hops);
  for (int pass = 0; pass < (hops.size() > 300 ? 25 : 120); ++pass) {
    for (std::size_t node = 0; node < hops.size(); ++node) settle(node, hops[node], positions);
  }
  return positions;
}

/// Settles a few nodes that are far apart, and then each of the rest among those.
Positions settle_by_landmarks(const Neighbours& neighbours) {
  constexpr std::size_t count = 60;
  std::vector<std::size_t> landmarks;
  Distances hops;
  std::vector<double> nearest(neighbours.size(), HUGE_VAL);
  while (landmarks.size() < count) {
    landmarks.push_back(std::ranges::max_element(nearest) - nearest.begin());
    const std::vector<double>& row = hops.emplace_back(hops_from(landmarks.back(), neighbours));
    for (std::size_t node = 0; node < row.size(); ++node) {
      if (row[node] >= 0) nearest[node] = std::min(nearest[node], row[node]);
    }
  }
  bridge_gaps(hops);
  const auto hops_to = [&](std::size_t node) {
    std::vector<double> column(count);
    std::ranges::transform(hops, column.begin(), [&](const auto& row) { return row[node]; });
    return column;
  };
  Distances between(count);
  std::ranges::transform(landmarks, between.begin(), hops_to);
  Positions among = settle_all(between);
  Positions positions;
  for (std::size_t node = 0; node < neighbours.size(); ++node) {
    const std::vector<double> own = hops_to(node);
    const auto closest = std::ranges::min_element(own);
    among.push_back(among[closest - own.begin()]);
    for (int pass = 0; pass < 30 && *closest > 0; ++pass) settle(count, own, among);
    positions.push_back(among.back());
    among.pop_back();
  }
  return positions;
}

}  // namespace

std::optional<Positions> given_positions(const Diagram& diagram) {
  Positions positions;
  for (const Diagram::Node& node : diagram.nodes) {
    if (!node.position || !is_drawable(node.position->first) || !is_drawable(node.position->second))
      return std::nullopt;
    positions.push_back(*node.position);
  }
  return positions;
}

Positions invent_positions(const Diagram& diagram) {
  const Neighbours neighbours = neighbours_in(diagram);
  if (neighbours.size() > max_invented) return settle_by_landmarks(neighbours);
  Distances hops;
  for (std::size_t node = 0; node < neighbours.size(); ++node)
    hops.push_back(hops_from(node, neighbours));
  bridge_gaps(hops);
  return settle_all(hops);
}

}  // namespace saltus::report::html
