#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <unordered_map>

#include "modelling/sample_statistics.hpp"
#include "models/flow/analysis/verdicts.hpp"

namespace saltus::flow::analysis {
namespace {

class ExactValues {
 public:
  explicit ExactValues(const Findings& findings)
      : findings_(findings), nodes_(findings.network.nodes), members_(findings.plan.flows.size()) {
    for (Index node = 0; node < nodes_.size(); ++node) {
      members_[nodes_[node].step->flow].push_back(node);
    }
    for (Index resource = 0; resource < findings.stations.size(); ++resource) {
      const std::optional<Station>& station = findings.stations[resource];
      if (station) add_resource(findings.resource(resource), *station);
    }
    for (const Family& family : findings.plan.resource_families) add_family(family);
    follow_time_spent();
    for (Index flow = 0; flow < members_.size(); ++flow) add_flow(flow);
  }

  std::optional<double> find(const std::string& name) const {
    const auto found = values_.find(name);
    return found != values_.end() ? std::optional(found->second) : std::nullopt;
  }

 private:
  void add(const std::string& name, std::optional<double> value) {
    if (value && std::isfinite(*value)) values_[group_ + "." + name] = std::max(*value, 0.0);
  }

  template <class Quantile>
  void add_quantiles(const std::string& prefix, Quantile quantile) {
    for (const int percent : modelling::reported_percentiles) {
      add(fmt::format("{}.p{}", prefix, percent), quantile(percent / 100.0));
    }
  }

  void add_resource(const ResourcePlan& resource, const Station& station) {
    group_ = resource.name;
    const theory::Measures& measures = station.measures;
    const double utilization = measures.busy / resource.rules.shifts.max();
    const double lost = measures.balked + measures.reneged;
    const double target = resource.rules.target.value_or(unknown);
    add("busy.mean", measures.busy);
    if (!is_ample(resource)) add("utilization", utilization);
    if (resource.breaks_down()) add("down", share_down(findings_.plan, resource, utilization));
    if (lost > 0) add("lost", lost);
    add("queue.mean", measures.queue);
    add("wait.mean", measures.wait);
    add("waited", measures.waited);
    if (station.never_waits) {
      add_quantiles("wait", [](double) { return 0.0; });
      if (resource.rules.target) add("within_target", 1 - lost);
    } else if (station.delays) {
      add_quantiles("wait", [&](double p) { return station.delays->wait_quantile(p); });
      if (resource.rules.target)
        add("within_target", (1 - lost) * (1 - station.delays->wait_above(target)));
    }
    if (resource.states == 0 || !station.states) return;
    const std::vector<double> states = station.states(resource.states);
    double rest = 1;
    for (std::size_t n = 0; n < states.size(); ++n) {
      add(fmt::format("state.n{}", n), states[n]);
      rest -= states[n];
    }
    if (states.size() == resource.states) add("state.more", rest > 1e-13 ? rest : 0);
  }

  // Its members' means, each weighted by what it is a mean over. One that is unknown spoils the
  // sum.
  void add_family(const Family& family) {
    const Network& network = findings_.network;
    std::map<std::string, double> totals;
    double servers = 0;
    double arrivals = 0;
    double starts = 0;
    for (Index index = family.first; index < family.first + family.size(); ++index) {
      const ResourcePlan& member = findings_.resource(index);
      const std::optional<Station>& station = findings_.stations[index];
      const bool is_unused =
          network.users[index].empty() && network.pools.with_member(index).empty();
      if (!member.rules.shifts.is_constant() || (!station && !is_unused)) return;
      const double own_servers = member.rules.shifts.max();
      const double busy = station ? station->measures.busy : 0;
      servers += own_servers;
      totals["busy.mean"] += busy;
      if (member.breaks_down() && own_servers > 0)
        totals["down"] += own_servers * share_down(findings_.plan, member, busy / own_servers);
      if (!station) continue;
      double rate = 0;
      for (const Demand& demand : findings_.demands_on(index))
        rate += demand.rate * demand.node->copies;
      const double lost = station->measures.balked + station->measures.reneged;
      arrivals += rate;
      starts += rate * (1 - lost);
      for (const auto& [name, weight] : {std::pair("queue.mean", 1.0),
                                         {"wait.mean", rate * (1 - lost)},
                                         {"waited", rate * (1 - lost)},
                                         {"within_target", rate}})
        totals[name] += weight * find(member.name + "." + name).value_or(unknown);
    }
    if (arrivals == 0) return;
    group_ = family.name;
    for (const char* name : {"busy.mean", "queue.mean"}) add(name, totals[name]);
    for (const char* name : {"wait.mean", "waited"}) add(name, totals[name] / starts);
    add("within_target", totals["within_target"] / arrivals);
    if (servers < unlimited) add("utilization", totals["busy.mean"] / servers);
    if (totals.contains("down")) add("down", totals["down"] / servers);
    if (starts < arrivals) add("lost", 1 - starts / arrivals);
  }

  // The time that entities bring with them is passed along the routes just as they are, so at an
  // exit it is that of those who leave there.
  void follow_time_spent() {
    time_spent_.resize(nodes_.size());
    follows_queue_.resize(nodes_.size());
    for (Index index = 0; index < nodes_.size(); ++index) {
      const Passage& passage = findings_.passages[index];
      const auto& [time, present] = passage.stay;
      if (!time || !present) continue;
      const double of_served = findings_.rates[index] * passage.share(Way::onward) * *time;
      for (const Edge& edge : nodes_[index].edges) {
        if (edge.way == Way::balked) continue;
        time_spent_[edge.to] +=
            edge.chance *
            (edge.way == Way::onward ? of_served : std::max(*present - of_served, 0.0));
      }
    }
    const auto share = [&](Index node, const Edge& edge) {
      return edge.chance * findings_.passages[node].share(edge.way);
    };
    for (const std::vector<Index>& cluster : findings_.clusters.all()) {
      const auto is_timed = [&](Index node) {
        return findings_.passages[node].stay.time.has_value();
      };
      if (std::ranges::none_of(cluster, is_timed)) continue;
      findings_.clusters.circulate(cluster, time_spent_, share);
      findings_.clusters.pass_on(cluster, time_spent_, share);
      mark_after_queues(cluster);
    }
  }

  void mark_after_queues(std::span<const Index> cluster) {
    const bool queued = std::ranges::any_of(cluster, [&](Index node) {
      return follows_queue_[node] || nodes_[node].role == Node::Role::queue;
    });
    if (!queued) return;
    for (const Index node : cluster) {
      for (const Edge& edge : nodes_[node].edges) follows_queue_[edge.to] = true;
    }
  }

  void add_flow(Index flow) {
    group_ = findings_.plan.flows[flow].name;
    if (findings_.plan.flows[flow].is_closed()) return add("time.mean", findings_.lap_times[flow]);
    double present = 0;
    double time = 0;
    double completing = 0;
    for (const Index index : members_[flow]) {
      const Node& node = nodes_[index];
      const Passage& passage = findings_.passages[index];
      if (!passage.is_settled || node.is_fork()) return;
      present += passage.stay.present.value_or(unknown);
      // Whether one is lost at a queue is not independent of its wait at the one before.
      if (!passage.stay.time || (node.loses() && follows_queue_[index])) time = unknown;
      if (!node.completes()) continue;
      time += time_spent_[index];
      completing += findings_.rates[index];
    }
    if (members_[flow].empty()) return;
    add("present.mean", present);
    add("time.mean", time / completing);
    if (std::isfinite(time / completing)) add_time_quantiles(flow);
  }

  // These are known if all the time is spent in one visit.
  void add_time_quantiles(Index flow) {
    const Node* only = nullptr;
    for (const Index index : members_[flow]) {
      const Node& node = nodes_[index];
      if (node.edges.size() > 1) return;
      if (node.role == Node::Role::pass && node.time.is_zero()) continue;
      if (std::exchange(only, &node) != nullptr) return;
    }
    if (only == nullptr) return;
    if (only->role == Node::Role::queue) {
      const Index resource = only->resources[0];
      const Station& station = *findings_.stations[resource];
      if (station.delays && !only->wraps_up) {
        return add_quantiles("time", [&](double p) { return station.delays->time_quantile(p); });
      }
      const auto discipline = findings_.resource(resource).rules.discipline;
      if (!station.never_waits || discipline == queueing::Discipline::shared) return;
    }
    if (only->time.is_continuous()) {
      add_quantiles("time", [&](double p) { return only->time.law->quantile(p); });
    }
  }

  const Findings& findings_;
  const std::vector<Node>& nodes_;
  std::vector<std::vector<Index>> members_;  // Of each flow.
  std::vector<double> time_spent_;  // Before each node, by those who come in a unit of time.
  std::vector<bool> follows_queue_;
  std::string group_;
  std::unordered_map<std::string, double> values_;
};

}  // namespace

void mark_exact(const Findings& findings, std::vector<Metric>& metrics) {
  const ExactValues values(findings);
  for (Metric& metric : metrics) metric.exact = values.find(metric.name);
}

}  // namespace saltus::flow::analysis
