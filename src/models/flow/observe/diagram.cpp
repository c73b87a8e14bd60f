#include "models/flow/observe/diagram.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>
#include <string>
#include <utility>

#include "models/flow/plan/paths.hpp"

namespace saltus::flow {
namespace {

using Shape = Diagram::Shape;

std::string describe_servers(const queueing::Shifts& shifts) {
  if (shifts.max() == unlimited) return "no limit";
  if (shifts.min() < shifts.max()) {
    return fmt::format("{} to {} servers", shifts.min(), shifts.max());
  }
  return fmt::format("{} server{}", shifts.max(), shifts.max() == 1 ? "" : "s");
}

class DiagramBuilder {
 public:
  explicit DiagramBuilder(const Plan& plan) : plan_(plan) {}

  Diagram draw() && {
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
    for (std::size_t i = 0; i < reached_.size(); ++i) {
      const Step& step = *reached_[i];
      if (step.as<effect::Exit>() != nullptr) continue;
      const std::vector<std::size_t> from = nodes_of(step);
      connect(from, step.next, "");
      if (step.on_balk != nullptr && can_balk(plan_, step)) connect(from, step.on_balk, "no room");
      if (step.on_renege != nullptr && step.can_renege()) connect(from, step.on_renege, "gave up");
    }
    return std::move(diagram_);
  }

 private:
  static bool is_drawn(const Step& step) {
    using namespace effect;
    return std::visit(
        Overloaded{[](const OneOf<Service, Delay, Exit, Batch, Wait> auto&) { return true; },
                   [](const OneOf<Bookkeeping, Assignment, Release, Choice, Fork, Join, Unbatch,
                                  Loop, LoopStart, Spawn> auto&) { return false; }},
        step.effect);
  }

  /// Joins `from` to the drawn steps that `first` leads to.
  void connect(const std::vector<std::size_t>& from, const Step* first, const std::string& label) {
    std::map<const Step*, int> ways;
    std::vector<std::pair<const Step*, std::optional<double>>> pending{{first, 1.0}};
    for (std::size_t i = 0; i < pending.size(); ++i) {
      const auto [step, chance] = pending[i];
      if (++ways[step] > 1 || is_drawn(*step)) continue;
      for (const Step* next : successors(plan_, *step)) {
        const std::optional<double> own = chance_of(*step, next);
        pending.emplace_back(next, chance && own ? std::optional(*chance * *own) : std::nullopt);
      }
    }
    // Where ways meet before a drawn step, no one way's chance is that step's.
    const bool exact = std::ranges::all_of(
        ways, [](const auto& way) { return way.second == 1 || is_drawn(*way.first); });
    for (const auto& [step, chance] : pending) {
      if (!is_drawn(*step)) continue;
      if (seen_.insert(step).second) reached_.push_back(step);
      const bool by_chance = exact && ways[step] == 1 && chance && *chance < 1 - 1e-9;
      const auto* service = step->as<effect::Service>();
      const bool picks = service != nullptr && service->any;
      const std::string text =
          label.empty() && by_chance && !picks ? fmt::format("{:.3g}%", 100 * *chance) : label;
      for (const std::size_t to : nodes_of(*step)) {
        for (const std::size_t node : from) add_edge(node, to, text);
      }
    }
  }

  /// Empty if it depends on the run.
  std::optional<double> chance_of(const Step& step, const Step* next) const {
    const auto* choice = step.as<effect::Choice>();
    if (choice == nullptr) return 1;
    double taken = 0;
    for (std::size_t i = 0; i < choice->guards.size(); ++i) {
      const effect::Choice::Guard& branch = choice->guards[i];
      if (branch.condition != none) return std::nullopt;
      const std::optional<double> chance = plan_.constant(branch.chance, 1 - taken);
      if (!chance || step.branches[i] == next) return chance;
      taken += *chance;
    }
    return 1 - taken;
  }

  void add_edge(std::size_t from, std::size_t to, const std::string& label) {
    const auto [place, is_new] = edges_.try_emplace({from, to}, diagram_.edges.size());
    if (is_new) diagram_.edges.push_back({from, to, label});
    if (diagram_.edges[place->second].label != label) diagram_.edges[place->second].label.clear();
  }

  std::vector<std::size_t> nodes_of(const Step& step) {
    std::vector<std::size_t> nodes;
    const auto* wait = step.as<effect::Wait>();
    if (const auto* service = step.as<effect::Service>()) {
      for (const Index resource : service->resources) nodes.push_back(named(station(resource)));
    } else if (wait != nullptr && wait->stock.first != none) {
      const std::string& name = wait->awaited;
      nodes.push_back(named({name, Shape::store, "", {name + ".level.mean", name + ".wait.mean"}}));
    } else if (step.as<effect::Exit>() != nullptr) {
      nodes.push_back(plan_.flows[step.flow].is_closed() ? sources_[step.flow] : named(exit(step)));
    } else {
      const auto [place, is_new] = own_nodes_.try_emplace(&step, diagram_.nodes.size());
      if (is_new) diagram_.nodes.push_back(pause(step));
      nodes.push_back(place->second);
    }
    return nodes;
  }

  /// One node serves all the steps that have its first metric.
  std::size_t named(Diagram::Node node) {
    const auto [place, is_new] = named_.try_emplace(node.metrics.front(), diagram_.nodes.size());
    if (is_new) diagram_.nodes.push_back(std::move(node));
    return place->second;
  }

  Diagram::Node station(Index index) const {
    const ResourcePlan& resource = plan_.resources[index];
    const std::string& name = resource.name;
    Diagram::Node node{name, Shape::station, describe_servers(resource.rules.shifts)};
    node.metrics = {name +
                    (resource.rules.shifts.max() < unlimited ? ".utilization" : ".busy.mean")};
    if (resource.rules.shifts.min() < unlimited) node.metrics.push_back(name + ".wait.mean");
    return node;
  }

  Diagram::Node exit(const Step& step) const {
    const FlowPlan& flow = plan_.flows[step.flow];
    const Index index = step.as<effect::Exit>()->outcome;
    const std::string& outcome = flow.outcomes[index];
    Diagram::Node node{
        outcome, Shape::sink, plan_.flows.size() > 1 ? flow.name : "", {flow.name + "." + outcome}};
    if (index == Outcome::completed) node.metrics.push_back(flow.name + ".time.mean");
    return node;
  }

  Diagram::Node pause(const Step& step) const {
    if (step.as<effect::Wait>() != nullptr) return {"wait until", Shape::decision};
    if (const auto* batch = step.as<effect::Batch>()) {
      const std::optional<double> size = plan_.expression(batch->size).constant();
      return {"batch", Shape::step, size ? fmt::format("of {}", *size) : ""};
    }
    const expression::Expression& value = plan_.expression(step.as<effect::Delay>()->duration);
    if (!value.mean()) return {"delay", Shape::step};
    const double mean = *value.mean();
    return {"delay", Shape::step,
            fmt::format("{}{} {}", value.constant() ? "" : "mean ",
                        mean < 1000 ? fmt::format("{:.3g}", mean) : fmt::format("{:.0f}", mean),
                        unit_symbol(plan_.time_unit))};
  }

  const Plan& plan_;
  Diagram diagram_;
  std::vector<std::size_t> sources_;
  std::vector<const Step*> reached_;
  std::set<const Step*> seen_;
  std::map<std::string, std::size_t> named_;
  std::map<const Step*, std::size_t> own_nodes_;
  std::map<std::pair<std::size_t, std::size_t>, std::size_t> edges_;
};

}  // namespace

Diagram draw_diagram(const Plan& plan) { return DiagramBuilder(plan).draw(); }

}  // namespace saltus::flow
