#include <algorithm>
#include <utility>

#include "models/flow/analysis/findings.hpp"

namespace saltus::flow::analysis {
namespace {

using NodeSpan = std::span<const Index>;

// What holds of all the streams that come into a node, or a cluster.
struct Feed {
  void merge(const Feed& other) {
    is_exact &= other.is_exact;
    is_steady &= other.is_steady;
    is_poisson &= other.is_poisson;
    is_random |= other.is_random;
    gap = streams == 0 ? other.gap : (other.streams == 0 ? gap : nullptr);
    streams += other.streams;
  }

  bool is_exact = true;  // Otherwise the rates are lower bounds.
  bool is_steady = true;
  bool is_poisson = true;  // And independent of each other.
  bool is_random = false;
  const Amount* gap = nullptr;  // If there is one stream, and its gaps are independent.
  int streams = 0;
};

constexpr Feed unknown_feed{false, false, false, false, nullptr, 1};

// Takes the clusters in order, so that all that feeds one is known by then.
class OpenSolver {
 public:
  explicit OpenSolver(Findings& findings)
      : findings_(findings), plan_(findings.plan), nodes_(findings.network.nodes) {}

  void run() {
    feeds_.resize(nodes_.size());
    for (Index node = 0; node < nodes_.size(); ++node) {
      if (nodes_[node].is_spawned()) feeds_[node] = unknown_feed;
    }
    for (Index flow = 0; flow < plan_.flows.size(); ++flow) {
      const Index entry = findings_.network.entries[flow];
      if (entry == none) continue;
      const Inflow& inflow = findings_.inflows[flow];
      const Amount* gap = inflow.gap ? &*inflow.gap : nullptr;
      findings_.rates[entry] = inflow.rate.bound;
      feeds_[entry] = {inflow.rate.is_exact,
                       inflow.rate.is_steady,
                       gap != nullptr && gap->is_exponential(),
                       gap != nullptr
                           ? gap->variance > 0
                           : plan_.flows[flow].arrivals.kind == ArrivalPlan::Kind::poisson,
                       gap,
                       1};
    }
    for (const std::vector<Index>& cluster : findings_.clusters.all()) solve(cluster);
  }

 private:
  void solve(NodeSpan cluster) {
    cluster_ = cluster;
    queues_ = findings_.queues_of(cluster);
    loops_ = findings_.clusters.has_inner_edges(cluster);
    feed_ = {};
    for (const Index node : cluster) feed_.merge(feeds_[node]);
    const auto if_stable = [&](Index node, const Edge& edge) {
      return nodes_[node].is_smooth() && !is_unsure_join(node) ? onward_share(node, edge) : 0;
    };
    feed_.is_exact &= findings_.clusters.circulate(cluster, findings_.rates, if_stable);
    const bool fed_exactly = feed_.is_exact;
    if (std::optional<Overload> overload = worst_overload()) {
      const double served = fed_exactly ? share_served(*overload) : 0;
      findings_.overloads.push_back(std::move(*overload));
      return give_up([&](Index node, const Edge& edge) { return served * if_stable(node, edge); });
    }
    if (!fed_exactly || !(all_are(&Node::is_smooth) ? solve_lossless() : solve_lossy())) {
      return give_up([&](Index node, const Edge& edge) {
        return queues_.empty() ? if_stable(node, edge) : 0;
      });
    }
    settle();
  }

  template <class Test>
  bool all_are(Test test) const {
    return std::ranges::all_of(cluster_,
                               [&](Index node) { return std::invoke(test, nodes_[node]); });
  }

  // A join goes at the pace of the slowest branch, not of their mean.
  bool is_unsure_join(Index node) const {
    return nodes_[node].step->as<effect::Join>() != nullptr && !feed_.is_exact;
  }

  // Where stations feed each other, the worst is saturated, and may spare the others.
  std::optional<Overload> worst_overload() const {
    std::optional<Overload> worst;
    for (const Index resource : queues_) {
      if (!findings_.network.pools.is_one_queue(resource)) continue;
      auto found =
          find_overload(findings_, resource, findings_.rates, feed_.is_exact && feed_.is_random);
      if (found && (!worst || found->load * worst->capacity > worst->load * found->capacity)) {
        worst = std::move(found);
      }
    }
    // Behind a door, the backlog is not in the queue.
    if (worst && findings_.resource(worst->resource).rules.blocks) worst->queues_here = false;
    return worst;
  }

  // A saturated queue that serves in order lets the same share of every class through.
  double share_served(const Overload& overload) const {
    const ResourcePlan& resource = findings_.resource(overload.resource);
    const LongRun capacity = capacity_of(plan_, resource, unknown);
    const auto is_plain = [](const Node& node) { return node.is_smooth() && node.units == 1; };
    const bool alike =
        resource.rules.discipline == queueing::Discipline::fifo || cluster_.size() == 1;
    const bool by_length = resource.rules.discipline == queueing::Discipline::shortest;
    return queues_.size() == 1 && !loops_ && alike && !by_length && all_are(is_plain) &&
                   capacity.is_exact && overload.load > 0
               ? capacity.bound / overload.load
               : 0;
  }

  double load_on(Index resource) const {
    double load = 0;
    for (const auto& [node, rate] : findings_.demands_on(resource)) load += rate * node->work;
    return load;
  }

  // The servers that are sure to be at work while anyone waits; 0 if that is not known.
  double sure_capacity(Index index) const {
    const ResourcePlan& resource = findings_.resource(index);
    double units = 1;
    bool joint = false;
    for (const Index user : findings_.network.users[index]) {
      units = std::max(units, nodes_[user].units);
      joint |= nodes_[user].resources.size() > 1;
    }
    const queueing::Shifts& shifts = resource.rules.shifts;
    const bool is_plain = shifts.is_constant() && !resource.can_pause();
    if (!is_plain && (units > 1 || joint)) return 0;
    if (shifts.is_constant()) {
      const LongRun capacity = capacity_of(plan_, resource, unknown);
      if (!capacity.is_exact || (resource.breaks_down() && queues_.size() > 1)) return 0;
      const bool even = units > 1 && all_are([&](const Node& n) {
                          return n.resources.empty() || n.units == units;
                        });
      return even ? std::floor(capacity.bound / units) * units : capacity.bound - (units - 1);
    }
    const bool is_known =
        shifts.period < unlimited && !resource.breaks_down() && queues_.size() == 1;
    return is_known ? periodic_mean(servers_on_duty(resource)) : 0;
  }

  // First come, first served, with one mean service time (Bramson, 1996).
  bool is_of_kelly_type(Index resource) const {
    const std::vector<Demand> demands = findings_.demands_on(resource);
    const auto is_like_first = [&](const Demand& demand) {
      return nearly_equal(demand.node->hold.mean, demands[0].node->hold.mean);
    };
    return is_ordinary(findings_.resource(resource), demands) &&
           std::ranges::all_of(demands, is_like_first) &&
           (findings_.resource(resource).rules.discipline == queueing::Discipline::fifo ||
            (demands.size() == 1 && demands[0].node->priority.size() == 1));
  }

  // Loads below 1 are not enough where stations feed each other: they can starve each other in
  // turn. It is enough that the loads add up to less than 1.
  bool is_stable(bool has_product_form) const {
    double total = 0;
    for (const Index resource : queues_) {
      const double capacity = sure_capacity(resource);
      if (!theory::is_stable(load_on(resource), capacity)) return false;
      total += load_on(resource) / capacity;
    }
    return has_product_form || theory::is_stable(total, 1) ||
           std::ranges::all_of(queues_, [&](Index queue) { return is_of_kelly_type(queue); });
  }

  bool keeps_poisson() const {
    const auto is_plain = [](const Node& node) { return node.time.is_fresh() && !node.is_fork(); };
    return feed_.is_poisson && all_are(is_plain) && std::ranges::all_of(queues_, [&](Index queue) {
             const std::vector<Demand> demands = findings_.demands_on(queue);
             return is_ordinary(findings_.resource(queue), demands) &&
                    findings_.is_reversible_here(queue);
           });
  }

  std::optional<Station> formula_for(Index queue, bool as_if_alone) const {
    const ResourcePlan& resource = findings_.resource(queue);
    const std::vector<Demand> demands = findings_.demands_on(queue);
    if (!as_if_alone || !is_ordinary(resource, demands)) return std::nullopt;
    if (feed_.is_poisson) return solve_poisson(resource, demands);
    if (feed_.gap == nullptr || !feed_.gap->law || demands.size() > 1) return std::nullopt;
    return solve_renewal(resource, demands[0], *feed_.gap->law);
  }

  bool solve_lossless() {
    const bool product_form = keeps_poisson();
    if ((loops_ && !all_are([](const Node& node) { return !node.is_vague; })) ||
        !is_stable(product_form)) {
      return false;
    }
    for (const Index queue : queues_)
      feed_.is_steady &= findings_.resource(queue).rules.shifts.is_constant();
    for (const Index queue : feed_.is_steady ? queues_ : std::vector<Index>()) {
      std::optional<Station> station = formula_for(queue, product_form || !loops_);
      if (station && loops_) station->method += ", in a Jackson network";
      findings_.record(queue,
                       station.value_or(Station{"utilization law", {.busy = load_on(queue)}}));
    }
    feed_.is_poisson = product_form;
    return true;
  }

  bool solve_lossy() {
    if (queues_.size() != 1 || loops_ || !feed_.is_poisson) return false;
    std::optional<Station> station = formula_for(queues_[0], true);
    if (!station) return false;
    findings_.record(queues_[0], std::move(*station));
    feed_.is_poisson = false;
    return true;
  }

  void give_up(const Clusters::Share& share) {
    findings_.clusters.pass_on(cluster_, findings_.rates, share);
    for (const Index node : cluster_) {
      for (const Edge& edge : nodes_[node].edges) {
        feeds_[edge.to].merge(unknown_feed);
      }
    }
  }

  void settle() {
    findings_.clusters.pass_on(cluster_, findings_.rates, [&](Index node, const Edge& edge) {
      return edge.chance * findings_.passages[node].share(edge.way);
    });
    for (const Index index : cluster_) {
      const Node& node = nodes_[index];
      Passage& passage = findings_.passages[index];
      passage.is_settled = feed_.is_steady;
      passage.is_poisson = feed_.is_poisson;
      if (node.role == Node::Role::pass) {
        passage.stay = {node.time.mean, findings_.rates[index] * node.time.mean};
      }
      const bool only_shifts = !loops_ && node.role == Node::Role::pass &&
                               node.time.is_constant() && node.edges.size() == 1;
      const bool known = !node.is_vague;
      for (const Edge& edge : node.edges) {
        feeds_[edge.to].merge({known, known && feed_.is_steady, known && feed_.is_poisson,
                               feed_.is_random, only_shifts ? feed_.gap : nullptr, 1});
      }
    }
  }

  Findings& findings_;
  const Plan& plan_;
  const std::vector<Node>& nodes_;
  std::vector<Feed> feeds_;

  // The cluster in hand.
  NodeSpan cluster_;
  std::vector<Index> queues_;
  bool loops_ = false;
  Feed feed_;
};

}  // namespace

void solve_open_flows(Findings& findings) { OpenSolver(findings).run(); }

}  // namespace saltus::flow::analysis
