#include "models/flow/observe/film/scenery.hpp"

#include <algorithm>

#include "models/flow/observe/wholes.hpp"

namespace saltus::flow {
namespace {

/// A larger family is drawn as one.
constexpr std::size_t max_member_rows = 12;

/// "stroke" for "ward[stroke]".
std::string key_in(const std::string& name) {
  const std::size_t open = name.find('[');
  return open == name.npos ? "" : name.substr(open + 1, name.size() - open - 2);
}

/// Whether some step waits in one line for any member of the family.
bool has_one_line(const Plan& plan, const ShownResource& family) {
  const Member all{family.first, static_cast<Index>(family.members.size())};
  return plan.any_step<effect::Service>([&](const effect::Service& service, const Step&) {
    return std::ranges::any_of(service.needs, [&](const effect::Need& need) {
      return need.any && need.line == effect::Need::Line::common && need.options.front() == all;
    });
  });
}

}  // namespace

Scenery::Scenery(const Plan& plan)
    : plan_(plan),
      drawn_(draw_diagram(plan)),
      resources_(plan.resources.size()),
      stocks_(plan.stocks.size()),
      crowds_(plan.steps.size(), none),
      nodes_(plan.steps.size(), none) {
  std::vector<Diagram::Node>& nodes = drawn_.diagram.nodes;
  std::map<std::string, Index> named;
  for (Index node = 0; node < nodes.size(); ++node) {
    const Diagram::Shape shape = nodes[node].shape;
    const bool is_pause = shape == Diagram::Shape::step || shape == Diagram::Shape::decision;
    const std::string& name =
        shape == Diagram::Shape::sink ? nodes[node].metrics.front() : nodes[node].label;
    named[node_names_.emplace_back(is_pause ? "" : name)] = node;
  }
  for (const auto& whole : wholes_of(plan.resources, plan.resource_families)) {
    if (named.contains(whole.name)) add_station(named[whole.name], whole.first);
  }
  for (const auto& whole : wholes_of(plan.stocks, plan.stock_families)) {
    if (named.contains(whole.name)) add_store(named[whole.name], whole.first);
  }
  for (const auto& step : plan.steps) {
    const auto own = drawn_.nodes_of.find(step.get());
    if (own == drawn_.nodes_of.end() || own->second.size() != 1) continue;
    const Index node = nodes_[step->number] = static_cast<Index>(own->second.front());
    if (!node_names_[node].empty()) continue;
    if (const auto label = plan.staging.labels.find(step.get()); label != plan.staging.labels.end())
      nodes[node].label = node_names_[node] = label->second;
    if (step->as<effect::Fork>() == nullptr)
      crowds_[step->number] = add({Spot::Kind::crowd, node, 0, nodes[node].label});
  }
}

Index Scenery::add(Spot spot) {
  spots_.push_back(std::move(spot));
  return static_cast<Index>(spots_.size() - 1);
}

void Scenery::add_station(Index node, Index resource) {
  const ShownResource whole(whole_of(plan_.resources, plan_.resource_families, resource));
  const bool has_rows = whole.members.size() <= max_member_rows;
  const bool has_lines = has_rows && (whole.family == none || !has_one_line(plan_, whole));
  Pair pair;
  for (Index row = 0; row < whole.members.size(); ++row) {
    const ResourcePlan& member = whole.members[row];
    const std::string label = has_rows ? key_in(member.name) : "";
    if (row == 0 || has_lines) {
      pair.queue =
          add({Spot::Kind::queue, node, row, has_lines ? member.name : whole.name,
               has_lines ? label : "",
               has_lines && member.waiting_room == none ? member.rules.waiting_room : unlimited});
      spots_.back().can_fill = whole.can_queue;
    }
    if (row == 0 || has_rows) {
      pair.main = add({Spot::Kind::servers, node, row, has_rows ? member.name : whole.name, label});
      spots_.back().is_shared = member.rules.discipline == queueing::Discipline::shared;
      spots_.back().has_seats = has_rows && !spots_.back().is_shared;
    }
    resources_[whole.first + row] = pair;
  }
}

void Scenery::add_store(Index node, Index stock) {
  const auto whole = whole_of(plan_.stocks, plan_.stock_families, stock);
  const bool has_rows = whole.members.size() <= max_member_rows;
  Pair pair;
  for (Index row = 0; row < whole.members.size(); ++row) {
    const StockPlan& member = whole.members[row];
    if (row == 0 || has_rows) {
      const std::string& name = has_rows ? member.name : whole.name;
      pair = {add({Spot::Kind::queue, node, row, name, key_in(name)}),
              add({Spot::Kind::level, node, row, name, key_in(name), 0})};
    }
    spots_[pair.main].limit += member.capacity;
    stocks_[whole.first + row] = pair;
  }
}

Index Scenery::exit_from(const Step& step, Index outcome) {
  if (step.as<effect::Exit>() != nullptr) return node_at(step);
  const auto [known, is_new] = exits_.try_emplace({&step, outcome});
  if (!is_new) return known->second;
  const FlowPlan& flow = plan_.flows[step.flow];
  Diagram& diagram = drawn_.diagram;
  const std::string name = flow.name + "." + flow.outcomes[outcome];
  const std::size_t exit = std::ranges::find(node_names_, name) - node_names_.begin();
  if (exit == node_names_.size()) {
    node_names_.push_back(name);
    const bool has_others = plan_.flows.size() > 1 && !plan_.flows[1].is_repair();
    diagram.nodes.push_back(
        {flow.outcomes[outcome], Diagram::Shape::sink, has_others ? flow.name : ""});
  }
  const char* const why = outcome == Outcome::balked    ? "no room"
                          : outcome == Outcome::reneged ? "gave up"
                                                        : "";
  for (const std::size_t node : drawn_.nodes_of[&step]) {
    const auto joins = [&](const auto& edge) { return edge.from == node && edge.to == exit; };
    if (std::ranges::none_of(diagram.edges, joins)) diagram.edges.push_back({node, exit, why});
  }
  return known->second = static_cast<Index>(exit);
}

}  // namespace saltus::flow
