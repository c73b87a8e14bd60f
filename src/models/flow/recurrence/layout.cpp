#include "models/flow/recurrence/layout.hpp"

#include <algorithm>
#include <map>
#include <tuple>
#include <utility>

#include "base/graph.hpp"
#include "base/text.hpp"
#include "expression/program.hpp"
#include "saltus/random/distribution.hpp"

namespace saltus::flow::recurrence {
namespace {

using Kind = Layout::Node::Kind;

// A choice always takes a branch if its last has no guard.
bool can_go_on(const Step& step) {
  const auto* choice = step.as<effect::Choice>();
  return choice == nullptr || choice->guards.back().chance != none ||
         choice->guards.back().condition != none;
}

/// Makes the nodes that the sources lead to, in the order in which it finds them.
class NodeFinder {
 public:
  explicit NodeFinder(const Plan& plan) : plan_(plan) {}

  std::vector<Layout::Node> find() && {
    for (Index flow = 0; flow < plan_.flows.size(); ++flow) node(Kind::source, flow);
    for (Index place = 0; place < nodes_.size(); ++place) {
      if (nodes_[place].kind == Kind::source) link(place, node(*plan_.flows[place].first));
      if (nodes_[place].kind == Kind::step) follow(place, *nodes_[place].step);
    }
    for (Index resource = 0; resource < plan_.resources.size(); ++resource)
      add_losses(node(Kind::station, resource));
    return std::move(nodes_);
  }

 private:
  Index node(Kind kind, Index index, Index outcome = 0, const Step* step = nullptr) {
    const auto [entry, is_new] =
        places_.try_emplace({kind, index, outcome}, static_cast<Index>(nodes_.size()));
    if (is_new) nodes_.push_back({kind, index, outcome, step});
    return entry->second;
  }

  Index node(const Step& step) {
    if (const auto* exit = step.as<effect::Exit>())
      return node(Kind::exit, step.flow, exit->outcome);
    return node(Kind::step, step.number, 0, &step);
  }

  void link(Index from, Index to) { nodes_[from].next.push_back(to); }

  void follow(Index place, const Step& step) {
    if (const auto* service = step.as<effect::Service>()) {
      const Index station = node(Kind::station, service->resources.front());
      nodes_[place].visit = static_cast<Index>(nodes_[station].visits.size());
      nodes_[station].visits.push_back(&step);
      link(place, station);
      if (step.on_renege != nullptr) node(*step.on_renege);
      return link(station, node(*step.next));
    }
    for (const Step* branch : step.branches) link(place, node(*branch));
    if (can_go_on(step)) link(place, node(*step.next));
    if (const auto* what = step.as<effect::Bookkeeping>())
      link(place, node(Kind::record, what->record.first));
  }

  void add_losses(Index place) {
    const std::vector<const Step*> visits = nodes_[place].visits;
    if (plan_.resources[nodes_[place].index].rules.waiting_room < unlimited) {
      for (const Step* step : visits) link(place, node(Kind::exit, step->flow, Outcome::balked));
    }
    if (std::ranges::none_of(visits, &Step::can_renege)) return;
    for (const Step* step : visits) {
      link(place, step->on_renege != nullptr ? node(*step->on_renege)
                                             : node(Kind::exit, step->flow, Outcome::reneged));
    }
  }

  const Plan& plan_;
  std::vector<Layout::Node> nodes_;
  std::map<std::tuple<Kind, Index, Index>, Index> places_;
};

Obstacle feedback_among(const Plan& plan, const std::vector<Layout::Node>& nodes,
                        std::span<const Index> loop) {
  for (const Index place : loop) {
    if (nodes[place].kind != Kind::station) continue;
    const auto is_in_loop = [&](const Step* step) {
      return std::ranges::count(loop, step, [&](Index each) { return nodes[each].step; }) > 0;
    };
    return {(*std::ranges::find_if(nodes[place].visits, is_in_loop))->location,
            "what leaves " + quote(plan.resources[nodes[place].index].name) +
                " can bring it more work"};
  }
  return {nodes[loop.front()].step->location, "entities can come back to a step"};
}

}  // namespace

std::variant<Layout, Obstacle> lay_out(const Plan& plan) {
  std::optional<Obstacle> obstacle = find_obstacle(plan);
  if (obstacle) return *obstacle;
  std::vector<Layout::Node> nodes = NodeFinder(plan).find();
  std::vector<Index> order;
  graph::for_each_component(
      nodes.size(), [&](Index place) { return std::span<const Index>(nodes[place].next); },
      [&](std::span<const Index> members) {
        const Index first = members.front();
        if (!obstacle && (members.size() > 1 || std::ranges::count(nodes[first].next, first) > 0))
          obstacle = feedback_among(plan, nodes, members);
        order.push_back(first);
      });
  if (obstacle) return *obstacle;
  std::ranges::reverse(order);

  std::vector<Index> new_place(nodes.size());
  for (Index place = 0; place < order.size(); ++place) new_place[order[place]] = place;
  Layout layout;
  layout.sources.assign(new_place.begin(), new_place.begin() + std::ssize(plan.flows));
  for (const Index place : order) {
    for (Index& next : nodes[place].next) next = new_place[next];
    layout.links += nodes[place].next.size();
    layout.nodes.push_back(std::move(nodes[place]));
  }
  for (const FlowPlan& flow : plan.flows)
    layout.attributes = std::max(layout.attributes, flow.attributes.size());
  for (const Formula& formula : plan.formulas) {
    const Distribution* const law = formula.expression.distribution();
    Layout::Draw& draw = layout.draws.emplace_back();
    if (law == nullptr) continue;
    draw.stream =
        expression::stream_name_of(formula.expression.program()->draws[0], formula.stream);
    draw.is_always_a_duration = law->lowest() >= 0 && law->mean() < 1e100;
  }
  return layout;
}

}  // namespace saltus::flow::recurrence
