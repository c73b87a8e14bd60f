#include "models/traffic/routes.hpp"

#include <algorithm>
#include <bit>
#include <functional>
#include <numeric>
#include <queue>
#include <tuple>

#include "base/files.hpp"

namespace saltus::traffic {
namespace {

// Sums in another order differ in their last digits, which is no difference.
constexpr double tie_tolerance = 1e-12;

std::uint32_t ticket_of(const std::string& name) {
  return static_cast<std::uint32_t>(hash_bytes(name) >> 32);
}

std::uint32_t draw_lot(std::uint32_t road, std::uint32_t destination) {
  return static_cast<std::uint32_t>((road ^ destination) * 0x9e3779b97f4a7c15 >> 32);
}

struct Distance {
  double time = unlimited;
  Index roads = 0;
  std::uint32_t lot = 0;
  Exit exit = no_exit;
  bool settled = false;

  bool is_better_than(const Distance& other) const {
    if (time < other.time * (1 - tie_tolerance)) return true;
    if (time > other.time * (1 + tie_tolerance)) return false;
    return std::tie(roads, lot, exit) < std::tie(other.roads, other.lot, other.exit);
  }
};

// A node, to be taken in order of time and then of roads. One number compares without a branch, and
// the bits of times that are not negative sort as they do.
__extension__ using Reached = unsigned __int128;

Reached reached(Index node, const Distance& distance) {
  return Reached{std::bit_cast<std::uint64_t>(distance.time)} << 64 |
         std::uint64_t{distance.roads} << 32 | node;
}

}  // namespace

Graph::Graph(const Plan& plan, bool closed_too)
    : first_exit_(plan.nodes.size() + 1), first_entrance_(plan.nodes.size() + 1) {
  for (const NodePlan& node : plan.nodes) {
    through_.push_back(node.through);
    tickets_.push_back(ticket_of(node.name));
  }
  std::vector<Index> open = plan.by_name;
  std::erase_if(open, [&](Index road) { return !closed_too && plan.roads[road].is_closed(); });
  for (const Index road : open) {
    ++first_exit_[plan.roads[road].from + 1];
    ++first_entrance_[plan.roads[road].to + 1];
  }
  std::partial_sum(first_exit_.begin(), first_exit_.end(), first_exit_.begin());
  std::partial_sum(first_entrance_.begin(), first_entrance_.end(), first_entrance_.begin());
  exits_.resize(open.size());
  entrances_.resize(open.size());
  std::vector<Exit> exit_count(plan.nodes.size());
  std::vector<Index> next_entrance = first_entrance_;
  for (const Index road : open) {
    const Index from = plan.roads[road].from;
    const Exit exit = exit_count[from]++;
    exits_[first_exit_[from] + exit] = road;
    entrances_[next_entrance[plan.roads[road].to]++] = {from, road, exit,
                                                        ticket_of(plan.roads[road].name)};
  }
}

// Dijkstra's method, backwards from the destination.
std::vector<Exit> Graph::quickest_to(Index destination, std::span<const double> times) const {
  std::vector<Distance> best(node_count());
  std::vector<Exit> signposts(node_count(), no_exit);
  std::priority_queue<Reached, std::vector<Reached>, std::greater<>> frontier;
  best[destination].time = 0;
  frontier.push(reached(destination, best[destination]));
  while (!frontier.empty()) {
    const auto node = static_cast<Index>(frontier.top());
    frontier.pop();
    Distance& here = best[node];
    if (std::exchange(here.settled, true)) continue;
    signposts[node] = here.exit;
    if (!through_[node] && node != destination) continue;
    for (Index i = first_entrance_[node]; i < first_entrance_[node + 1]; ++i) {
      const auto [from, road, exit, ticket] = entrances_[i];
      const Distance offer{here.time + times[road], here.roads + 1,
                           draw_lot(ticket, tickets_[destination]), exit};
      if (best[from].settled || !offer.is_better_than(best[from])) continue;
      if (reached(from, offer) < reached(from, best[from])) frontier.push(reached(from, offer));
      best[from] = offer;
    }
  }
  return signposts;
}

std::vector<double> free_flow_times(const Plan& plan) {
  std::vector<double> times;
  times.reserve(plan.roads.size());
  for (const RoadPlan& road : plan.roads) times.push_back(road.travel_time);
  return times;
}

Routes::Routes(const Plan& plan, std::span<const Index> destinations)
    : graph_(plan), times_(free_flow_times(plan)), first_signpost_(plan.nodes.size(), none) {
  for (const RoadPlan& road : plan.roads) ends_.push_back(road.to);
  signposts_.resize(destinations.size() * plan.nodes.size());
  Index first = 0;
  for (const Index destination : destinations) {
    std::ranges::copy(graph_.quickest_to(destination, times_), &signposts_[first]);
    first_signpost_[destination] = first;
    first += static_cast<Index>(plan.nodes.size());
  }
}

double Routes::free_flow_time(Index node, Index destination) const {
  double total = 0;
  follow(node, destination, [&](Index road) { total += times_[road]; });
  return total;
}

}  // namespace saltus::traffic
