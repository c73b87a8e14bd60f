#include <algorithm>
#include <utility>

#include "models/flow/analysis/findings.hpp"
#include "theory/closed_network.hpp"

namespace saltus::flow::analysis {
namespace {

class PopulationSolver {
 public:
  PopulationSolver(Findings& findings, Index flow, double size)
      : findings_(findings), nodes_(findings.network.nodes), flow_(flow), size_(size) {}

  void run() {
    if (!find_round()) return;
    const std::optional<double> pace = is_lossless() ? solve_lossless() : solve_lossy();
    if (!pace) return;
    double laps = 0;
    bool all_complete = is_lossless();
    for (const Index index : round_) {
      const Node& node = nodes_[index];
      findings_.rates[index] *= *pace;
      findings_.passages[index].is_settled = true;
      if (!node.is_exit()) continue;
      laps += findings_.rates[index];
      all_complete &= node.completes();
    }
    if (all_complete && laps > 0) findings_.lap_times[flow_] = size_ / laps;
  }

 private:
  // Finds the nodes that everyone ends up going round, and sets their rates in proportion.
  bool find_round() {
    const Clusters loops(findings_.network, false);
    for (const std::vector<Index>& loop : loops.all()) {
      if (nodes_[loop[0]].step->flow != flow_) continue;
      bool has_exit = false;
      for (const Index index : loop) {
        const Node& node = nodes_[index];
        if (node.is_vague || !node.is_regular || node.is_scattered ||
            node.role == Node::Role::obstacle || node.is_fork() || !node.time.is_fresh()) {
          return false;
        }
        for (const Edge& edge : node.edges) has_exit |= !loops.are_together(index, edge.to);
      }
      if (has_exit) continue;
      if (!round_.empty()) return false;
      round_ = loop;
    }
    if (round_.empty()) return false;
    queues_ = findings_.queues_of(round_);
    for (const Index queue : queues_) {
      const Pools& pools = findings_.network.pools;
      if (!pools.is_pool(queue) && !pools.with_member(queue).empty()) return false;
      for (const Index user : findings_.network.users[queue]) {
        if (!loops.are_together(user, round_[0])) return false;
      }
    }
    std::vector<double> visits(nodes_.size());
    visits[round_[0]] = 1;
    const auto once_round = [&](Index node, const Edge& edge) {
      return edge.to == round_[0] ? 0 : onward_share(node, edge);
    };
    if (!loops.circulate(round_, visits, once_round)) return false;
    for (const Index node : round_) {
      findings_.rates[node] = visits[node];
      if (nodes_[node].role == Node::Role::pass)
        time_away_ += visits[node] * nodes_[node].time.mean;
    }
    return std::ranges::all_of(queues_, [&](Index queue) {
      return is_ordinary(findings_.resource(queue), findings_.demands_on(queue));
    });
  }

  bool is_lossless() const {
    return std::ranges::none_of(round_, [&](Index node) { return nodes_[node].loses(); });
  }

  double visits_to(Index queue) const {
    double visits = 0;
    for (const Demand& demand : findings_.demands_on(queue)) visits += demand.rate;
    return visits;
  }

  // These return how often the first node is reached.

  std::optional<double> solve_lossless() {
    if (queues_.empty()) return time_away_ > 0 ? std::optional(size_ / time_away_) : std::nullopt;
    const auto is_product_form = [&](Index queue) {
      return findings_.is_reversible_here(queue, size_);
    };
    // With fixed times alone, those who start together would stay in step for ever.
    const auto mixes = [&](Index node) { return nodes_[node].time.is_continuous(); };
    if (!std::ranges::all_of(queues_, is_product_form) || std::ranges::none_of(round_, mixes)) {
      return std::nullopt;
    }
    return queues_.size() == 1 && time_away_ > 0 ? solve_one_queue() : solve_network();
  }

  // One who is lost starts the next lap, so this must be an exponential delay and then the queue.
  std::optional<double> solve_lossy() {
    const Node& first = nodes_[findings_.network.entries[flow_]];
    if (round_.size() != 3 || first.role != Node::Role::pass || !first.time.is_exponential()) {
      return std::nullopt;
    }
    const Node& second = nodes_[first.edges[0].to];
    const Node& third = nodes_[second.edges.empty() ? 0 : second.edges[0].to];
    if (!second.loses() || second.wraps_up || second.edges.size() != 1 || !third.is_exit()) {
      return std::nullopt;
    }
    return solve_one_queue();
  }

  std::optional<double> solve_one_queue() {
    const Index queue = queues_[0];
    std::vector<Demand> demands = findings_.demands_on(queue);
    for (Demand& demand : demands) demand.rate /= time_away_;
    std::optional<Station> station = solve_poisson(findings_.resource(queue), demands, size_);
    if (!station) return std::nullopt;
    const theory::Measures all = station->measures;
    findings_.record(queue, std::move(*station));
    return all.throughput / (1 - all.balked - all.reneged) / visits_to(queue);
  }

  std::optional<double> solve_network() {
    std::vector<theory::ClosedStation> stations;
    stations.reserve(queues_.size() + 1);
    for (const Index queue : queues_) {
      stations.push_back({visits_to(queue), pooled_hold(findings_.demands_on(queue)).mean,
                          findings_.resource(queue).rules.shifts.max()});
    }
    stations.push_back({1, time_away_, unlimited});
    const auto solution = theory::closed_network(stations, size_);
    if (!solution) return std::nullopt;
    for (std::size_t i = 0; i < queues_.size(); ++i) {
      Station station = from_chain(findings_.resource(queues_[i]), findings_.demands_on(queues_[i]),
                                   *solution->stations[i], size_);
      station.method = "closed network";
      findings_.record(queues_[i], std::move(station));
    }
    return solution->throughput;
  }

  Findings& findings_;
  const std::vector<Node>& nodes_;
  Index flow_;
  double size_;
  std::vector<Index> round_;
  std::vector<Index> queues_;
  double time_away_ = 0;  // In delays, for each time that the first node is reached.
};

}  // namespace

void solve_population(Findings& findings, Index flow) {
  const auto size = findings.plan.constant(findings.plan.flows[flow].arrivals.group, 1);
  if (size > 0) PopulationSolver(findings, flow, *size).run();
}

}  // namespace saltus::flow::analysis
