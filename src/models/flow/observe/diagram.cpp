#include "models/flow/observe/diagram.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>
#include <string>
#include <utility>

#include "models/flow/observe/wholes.hpp"
#include "models/flow/plan/paths.hpp"

namespace saltus::flow {
namespace {

using Shape = Diagram::Shape;

std::string describe_servers(const ShownResource& station) {
  const std::size_t size = station.members.size();
  std::string members =
      station.family != none ? fmt::format("{} member{}", size, size == 1 ? "" : "s") : "";
  const auto is_single = [](const ResourcePlan& member) {
    return member.rules.shifts.min() == 1 && member.rules.shifts.max() == 1;
  };
  if (!members.empty() && std::ranges::all_of(station.members, is_single)) return members;
  std::string servers =
      fmt::format("{} server{}", station.max_servers, station.max_servers == 1 ? "" : "s");
  if (!station.has_limit()) {
    servers = "no limit";
  } else if (station.follows_variables) {
    servers = "servers vary";
  } else if (station.min_servers < station.max_servers) {
    servers = fmt::format("{} to {} servers", station.min_servers, station.max_servers);
  }
  return members.empty() ? servers : members + ", " + servers;
}

/// "4 min" or "mean 4 min"; empty if it depends on the run.
std::string describe_length(const Plan& plan, Index formula) {
  const expression::Expression& value = plan.expression(formula);
  if (!value.mean()) return "";
  const double mean = *value.mean();
  return fmt::format("{}{} {}", value.constant() ? "" : "mean ",
                     mean < 1000 ? fmt::format("{:.3g}", mean) : fmt::format("{:.0f}", mean),
                     unit_symbol(plan.time_unit));
}

std::string describe_batch(const Plan& plan, const effect::Batch& batch) {
  const std::optional<double> size = plan.expression(batch.size).constant();
  std::string note = size ? fmt::format("of {}", *size) : "";
  if (batch.condition != none) note += size ? " that match" : "of those that match";
  if (batch.timeout == none) return note;
  const std::string timeout = describe_length(plan, batch.timeout);
  return note + (note.empty() ? "" : ", ") + "timeout" + (timeout.empty() ? "" : " " + timeout);
}

bool is_drawn(const Step& step) {
  using namespace effect;
  return std::visit(
      Overloaded{[](const OneOf<Service, Delay, Exit, Batch, Wait> auto&) { return true; },
                 [](const Fork& fork) { return fork.is_race; },
                 [](const Spawn& spawn) { return spawn.waits; },
                 [](const OneOf<Bookkeeping, Assignment, Release, Choice, Join, Unbatch, Loop,
                                LoopStart> auto&) { return false; }},
      step.effect);
}

/// One way of coming to a step, through others that are not drawn.
struct Way {
  const Step* step;
  std::optional<double> chance;  ///< Empty if it depends on the run.
  std::string label;
  std::size_t before = 0;  ///< The place of the way that it goes on from.
};

/// Empty if it depends on the run.
std::optional<double> chance_of(const Plan& plan, const Step& step, const Step* next) {
  const auto* choice = step.as<effect::Choice>();
  if (choice == nullptr) return 1;
  double taken = 0;
  for (std::size_t i = 0; i < choice->guards.size(); ++i) {
    const effect::Choice::Guard& branch = choice->guards[i];
    if (branch.condition != none) return std::nullopt;
    const std::optional<double> chance = plan.constant(branch.chance, 1 - taken);
    if (!chance || step.branches[i] == next) return chance;
    taken += *chance;
  }
  return 1 - taken;
}

/// Those who come to a loop go into it, since any key of a table has a row. Only those who have
/// ended a round go round again.
std::vector<Way> ways_at_loop(const Plan& plan, const Way& way) {
  const bool begins = way.step->as<effect::LoopStart>() != nullptr;
  const Step& head = begins ? *way.step->next : *way.step;
  const effect::Loop& loop = *head.as<effect::Loop>();
  const std::optional<double> rounds = loop.rows ? std::nullopt : plan.constant(loop.source, 0);
  const Step* const body = head.branches.front();
  if (rounds == (begins ? 0 : 1)) return {{head.next, way.chance, way.label}};
  if (begins && (rounds || loop.rows)) return {{body, way.chance, way.label}};
  const std::string again = rounds ? fmt::format("{} rounds", *rounds) : "for each";
  return {{body, {}, begins || !way.label.empty() ? way.label : again}, {head.next, {}, way.label}};
}

std::vector<Way> ways_beyond(const Plan& plan, const Way& way) {
  const Step& step = *way.step;
  if (step.as<effect::LoopStart>() != nullptr || step.as<effect::Loop>() != nullptr)
    return ways_at_loop(plan, way);
  std::vector<Way> ways;
  for (const Step* next : successors(plan, step)) {
    const std::optional<double> own = chance_of(plan, step, next);
    ways.push_back(
        {next, way.chance && own ? std::optional(*way.chance * *own) : std::nullopt, way.label});
  }
  return ways;
}

class DiagramBuilder {
 public:
  explicit DiagramBuilder(const Plan& plan) : plan_(plan) {}

  FlowDiagram draw() && {
    for (const FlowPlan& flow : plan_.flows) {
      if (flow.is_repair()) break;
      sources_.push_back(diagram_.nodes.size());
      diagram_.nodes.push_back({flow.name,
                                Shape::source,
                                flow.is_closed() ? "population" : "",
                                {flow.name + (flow.is_closed() ? ".present.mean" : ".arrived")}});
    }
    for (std::size_t i = 0; i < sources_.size(); ++i)
      connect({sources_[i]}, plan_.flows[i].first, "");
    // NOLINTNEXTLINE(modernize-loop-convert): it grows meanwhile.
    for (std::size_t i = 0; i < reached_.size(); ++i) lead_on_from(*reached_[i]);
    for (const FlowPlan& flow : plan_.flows) {
      if (flow.is_repair()) add_crew(flow);
    }
    for (const auto& [node, most] : shared_jobs_) {
      diagram_.nodes[node].note +=
          most ? fmt::format(", up to {} in a job", *most) : ", several in a job";
    }
    return {std::move(diagram_), std::move(nodes_)};
  }

 private:
  using Nodes = std::vector<std::size_t>;

  void lead_on_from(const Step& step) {
    if (step.as<effect::Exit>() != nullptr) return;
    const Nodes& from = nodes_of(step);
    for (const Step* branch : step.branches) connect(from, branch, "");
    if (step.branches.empty()) connect(from, step.next, "");
    if (const auto* spawn = step.as<effect::Spawn>())
      add_edge(from[0], sources_[spawn->flow], "spawns");
    if (step.on_balk != nullptr && can_balk(plan_, step)) connect(from, step.on_balk, "no room");
    if (step.on_renege != nullptr && step.can_renege()) connect(from, step.on_renege, "gave up");
    if (step.on_drop != nullptr && can_be_dropped(plan_, step))
      connect(from, step.on_drop, "dropped");
  }

  /// Joins `from` to the drawn steps that `first` leads to, and to the flows spawned on the way.
  void connect(const Nodes& from, const Step* first, const std::string& label) {
    std::map<const Step*, int> counts;
    std::vector<Way> ways{{first, 1.0, label}};
    for (std::size_t i = 0; i < ways.size(); ++i) {
      if (++counts[ways[i].step] > 1 || is_drawn(*ways[i].step)) continue;
      for (Way& way : ways_beyond(plan_, ways[i])) ways.emplace_back(std::move(way)).before = i;
    }
    for (Way& way : ways) {
      const Step& step = *way.step;
      // Where ways meet, no one way's chance is that of what follows.
      if (counts[&step] > 1 || !ways[way.before].chance) way.chance.reset();
      const bool by_chance = way.label.empty() && way.chance && *way.chance < 1 - 1e-9;
      const std::string chance = by_chance ? fmt::format("{:.3g}%", 100 * *way.chance) : "";
      if (is_drawn(step)) {
        if (seen_.insert(&step).second) reached_.push_back(&step);
        const auto* service = step.as<effect::Service>();
        const bool picks = service != nullptr && service->any && nodes_of(step).size() > 1;
        add_edges(from, nodes_of(step), by_chance && !picks ? chance : way.label);
      } else if (const auto* spawn = step.as<effect::Spawn>()) {
        add_edges(from, {sources_[spawn->flow]}, by_chance ? "spawns, " + chance : "spawns");
      }
    }
  }

  void add_crew(const FlowPlan& repairs) {
    const std::size_t broken = station(repairs.repairs_at);
    for (const std::size_t crew : nodes_of(*repairs.first)) {
      const bool is_new = !edges_.contains({crew, broken});
      add_edge(crew, broken, "repairs");
      std::string& label = diagram_.edges[edges_[{crew, broken}]].label;
      if (!is_new && label.empty()) label = "also repairs";
    }
  }

  void add_edges(const Nodes& from, const Nodes& to, const std::string& label) {
    for (const std::size_t end : to) {
      for (const std::size_t start : from) add_edge(start, end, label);
    }
  }

  void add_edge(std::size_t from, std::size_t to, const std::string& label) {
    const auto [place, is_new] = edges_.try_emplace({from, to}, diagram_.edges.size());
    if (is_new) diagram_.edges.push_back({from, to, label});
    if (diagram_.edges[place->second].label != label) diagram_.edges[place->second].label.clear();
  }

  const Nodes& nodes_of(const Step& step) {
    Nodes& nodes = nodes_[&step];
    if (!nodes.empty()) return nodes;
    const auto* wait = step.as<effect::Wait>();
    if (const auto* service = step.as<effect::Service>()) {
      nodes = stations(*service);
    } else if (wait != nullptr && wait->stock.first != none) {
      const std::string name = whole_of(plan_.stocks, plan_.stock_families, wait->stock.first).name;
      nodes = {named({name, Shape::store, "", {name + ".level.mean", name + ".wait.mean"}})};
    } else if (step.as<effect::Exit>() != nullptr) {
      nodes = {plan_.flows[step.flow].is_closed() ? sources_[step.flow] : named(exit(step))};
    } else {
      nodes = {diagram_.nodes.size()};
      diagram_.nodes.push_back(pause(step));
    }
    return nodes;
  }

  /// One node serves all the steps that have its first metric.
  std::size_t named(Diagram::Node node) {
    const auto [place, is_new] = named_.try_emplace(node.metrics.front(), diagram_.nodes.size());
    if (is_new) diagram_.nodes.push_back(std::move(node));
    return place->second;
  }

  Nodes stations(const effect::Service& service) {
    Nodes nodes;
    for (const Index resource : service.resources) {
      const std::size_t node = station(resource);
      if (std::ranges::count(nodes, node) == 0) nodes.push_back(node);
    }
    if (service.max_together == none) return nodes;
    const std::optional<double> most = plan_.constant(service.max_together, 1);
    for (const std::size_t node : nodes) {
      if (shared_jobs_.try_emplace(node, most).first->second != most) shared_jobs_[node].reset();
    }
    return nodes;
  }

  std::size_t station(Index resource) {
    const auto [place, is_new] =
        stations_.try_emplace(plan_.shown_name(plan_.resources[resource]), diagram_.nodes.size());
    if (!is_new) return place->second;
    const ShownResource whole(whole_of(plan_.resources, plan_.resource_families, resource));
    const std::string& name = whole.name;
    Diagram::Node node{name, Shape::station, describe_servers(whole)};
    node.metrics = {name + (whole.has_limit() ? ".utilization" : ".busy.mean")};
    if (whole.can_queue) node.metrics.push_back(name + ".wait.mean");
    if (whole.has_setups) node.metrics.push_back(name + ".setting_up");
    if (whole.breaks_down) node.metrics.push_back(name + ".down");
    diagram_.nodes.push_back(std::move(node));
    return place->second;
  }

  Diagram::Node exit(const Step& step) const {
    const FlowPlan& flow = plan_.flows[step.flow];
    const Index index = step.as<effect::Exit>()->outcome;
    const std::string& outcome = flow.outcomes[index];
    Diagram::Node node{
        outcome, Shape::sink, sources_.size() > 1 ? flow.name : "", {flow.name + "." + outcome}};
    if (index == Outcome::completed) node.metrics.push_back(flow.name + ".time.mean");
    return node;
  }

  Diagram::Node pause(const Step& step) const {
    if (step.as<effect::Wait>() != nullptr) return {"wait until", Shape::decision};
    if (step.as<effect::Fork>() != nullptr) return {"first of", Shape::decision};
    if (const auto* spawn = step.as<effect::Spawn>())
      return {"wait for", Shape::decision, plan_.flows[spawn->flow].name};
    if (const auto* batch = step.as<effect::Batch>())
      return {"batch", Shape::step, describe_batch(plan_, *batch)};
    return {"delay", Shape::step, describe_length(plan_, step.as<effect::Delay>()->duration)};
  }

  const Plan& plan_;
  Diagram diagram_;
  Nodes sources_;
  std::vector<const Step*> reached_;
  std::set<const Step*> seen_;
  std::map<const Step*, Nodes> nodes_;
  std::map<std::string, std::size_t> named_;
  std::map<std::string, std::size_t> stations_;
  std::map<std::size_t, std::optional<double>> shared_jobs_;  // By node: the most in one, if known.
  std::map<std::pair<std::size_t, std::size_t>, std::size_t> edges_;
};

}  // namespace

FlowDiagram draw_diagram(const Plan& plan) { return DiagramBuilder(plan).draw(); }

}  // namespace saltus::flow
