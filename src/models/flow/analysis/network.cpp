#include "models/flow/analysis/network.hpp"

#include <algorithm>
#include <map>
#include <unordered_set>
#include <utility>

#include "models/flow/plan/paths.hpp"

namespace saltus::flow::analysis {
namespace {

using StepKind = Step::Kind;

// Telling classes apart may add this many nodes. Past that, attributes are taken as unknown.
constexpr std::size_t max_class_nodes = 600;
constexpr std::size_t deepest_batches = 3;

struct Place {
  auto operator<=>(const Place&) const = default;

  const Step* step;
  std::vector<Attribute> attributes;  // Those past the end are unknown.
  std::vector<double> factors;        // Of `Node::copies`, for each fork or batch that it is in.
};

bool nobody_comes(const Plan& plan, const FlowPlan& flow) {
  const ArrivalPlan& arrivals = flow.arrivals;
  return plan.constant(arrivals.group, 1) == 0 || arrivals.limit == 0 ||
         (arrivals.rates.is_constant() && arrivals.rates.changes[0].value == 0);
}

// The steps in the branches of a fork, at any depth.
std::vector<const Step*> steps_within(const Plan& plan, const Step& fork) {
  std::vector<const Step*> steps;
  std::unordered_set<const Step*> seen{&fork};
  std::vector<std::pair<const Step*, int>> pending{{&fork, 1}};
  while (!pending.empty()) {
    const auto [step, depth] = pending.back();
    pending.pop_back();
    for (const Step* next : successors(plan, *step)) {
      if (!seen.insert(next).second) continue;
      steps.push_back(next);
      const int change = next->kind == StepKind::fork ? 1 : next->kind == StepKind::join ? -1 : 0;
      if (depth + change > 0 && next->kind != StepKind::leave) {
        pending.emplace_back(next, depth + change);
      }
    }
  }
  return steps;
}

class NetworkMaker {
 public:
  NetworkMaker(const Plan& plan, bool knows_attributes)
      : plan_(plan), knows_attributes_(knows_attributes) {}

  std::optional<Network> make() && {
    for (const FlowPlan& flow : plan_.flows) {
      network_.entries.push_back(nobody_comes(plan_, flow) ? none : index_of({flow.first}));
    }
    network_.users.resize(plan_.resources.size());
    for (Index index = 0; index < places_.size(); ++index) {
      if (knows_attributes_ && index > plan_.steps.size() + max_class_nodes) return std::nullopt;
      here_ = *places_[index];
      node_ = {.step = here_.step};
      for (const double factor : here_.factors) node_.copies *= factor;
      describe(*here_.step);
      for (const Index resource : node_.resources) network_.users[resource].push_back(index);
      network_.nodes.push_back(std::move(node_));
    }
    return std::move(network_);
  }

 private:
  Index index_of(Place place) {
    const auto [entry, is_new] = indices_.emplace(std::move(place), places_.size());
    if (is_new) places_.push_back(&entry->first);
    return entry->second;
  }

  void lead_to(const Step* step, double chance = 1, Way way = Way::onward) {
    node_.edges.push_back({index_of({step, here_.attributes, here_.factors}), chance, way});
  }

  Cases cases(Index formula) const {
    return formula != none ? cases_of(plan_.expression(formula), here_.attributes)
                           : Cases{{1, Amount::constant(0)}};
  }

  Amount duration(Index formula) const {
    const Distribution* law = formula != none ? plan_.expression(formula).distribution() : nullptr;
    const Amount amount = law != nullptr ? Amount::drawn_from(*law) : pool(cases(formula));
    return amount.mean >= 0 ? amount : Amount{};
  }

  void describe(const Step& step) {
    switch (step.kind) {
      case StepKind::use:
      case StepKind::seize:
        return describe_request(step);
      case StepKind::delay:
        node_.time = duration(step.value);
        node_.is_regular = node_.time.has_mean();
        return lead_to(step.next);
      case StepKind::set_attribute:
        return describe_set(step);
      case StepKind::choose:
        return describe_choice(step);
      case StepKind::leave:
        if (!plan_.flows[step.flow].is_closed()) return;
        here_ = {};
        return lead_to(plan_.flows[step.flow].first);
      case StepKind::fork:
        return describe_fork(step);
      case StepKind::join:
      case StepKind::batch:
      case StepKind::unbatch:
        return describe_regrouping(step);
      case StepKind::set_variable:
      case StepKind::record:
      case StepKind::release:
        return lead_to(step.next);
      default:
        return describe_wait(step);
    }
  }

  void describe_wait(const Step& step) {
    if (step.kind != StepKind::put || plan_.stocks[step.target].capacity < unlimited) {
      node_.role = Node::Role::obstacle;
      describe_patience(step);
    }
    lead_to(step.next);
  }

  void describe_patience(const Step& step) {
    if (step.patience != none) node_.patience = duration(step.patience);
    if (step.on_renege != nullptr) lead_to(step.on_renege, 1, Way::reneged);
  }

  void describe_request(const Step& step) {
    node_.resources = step.resources;
    for (const Index index : step.resources) {
      const ResourcePlan& resource = plan_.resources[index];
      if (is_ample(resource)) continue;
      const queueing::Rules& rules = resource.rules;
      node_.role = Node::Role::queue;
      node_.can_balk |= rules.waiting_room < unlimited && !rules.blocks;
      node_.is_regular &= !rules.blocks && rules.preemption != queueing::Preemption::restart;
    }
    if (node_.role == Node::Role::queue) describe_patience(step);
    if (node_.can_balk && step.on_balk != nullptr) lead_to(step.on_balk, 1, Way::balked);
    node_.priority = cases(step.priority);
    node_.time = duration(step.value);
    lead_to(step.kind == StepKind::seize ? follow_holding(step) : step.next);

    const Amount wrap_up = duration(step.wrap_up);
    const Amount units = step.units != none ? pool(cases(step.units)) : Amount::constant(1);
    node_.wraps_up = !wrap_up.is_zero();
    node_.hold = sum(node_.time, wrap_up);
    node_.units = units.is_constant() ? units.mean : 1;
    node_.is_regular &= node_.hold.has_mean() && units.is_constant() && !step.may_block &&
                        !(step.any && step.resources.size() > 1);
    for (const double mean : {node_.time.mean, wrap_up.mean}) {
      if (!std::isnan(mean)) node_.work += mean * node_.units * node_.copies;
    }
  }

  // A `seize`, some delays and the `release` are one service. Returns the step that comes next.
  const Step* follow_holding(const Step& seize) {
    const Step* step = seize.next;
    Amount time = Amount::constant(0);
    for (std::size_t count = 0; count < plan_.steps.size(); ++count, step = step->next) {
      if (step->kind == StepKind::delay) {
        time = sum(time, duration(step->value));
      } else if (step->kind != StepKind::record && step->kind != StepKind::set_variable) {
        break;
      }
    }
    const bool releases = step->kind == StepKind::release && step->resources == seize.resources &&
                          (!step->any || step->resources.size() == 1);
    if (releases || step->kind == StepKind::leave) {
      node_.time = time;
      return releases ? step->next : step;
    }
    node_.is_regular = false;
    const double least = least_holding(seize);
    node_.work = least * node_.copies;
    return seize.next;
  }

  // The time taken by the steps that surely come before the release.
  double least_holding(const Step& seize) const {
    double least = 0;
    const Step* step = seize.next;
    for (std::size_t count = 0; count < plan_.steps.size(); ++count, step = step->next) {
      const bool takes_time = step->kind == StepKind::delay || step->kind == StepKind::use;
      const bool frees =
          step->kind == StepKind::release &&
          std::ranges::find_first_of(step->resources, seize.resources) != step->resources.end();
      const bool goes_on = takes_time || step->kind == StepKind::seize ||
                           step->kind == StepKind::release || step->kind == StepKind::record;
      if (frees || !goes_on || can_lose(*step)) break;
      const Amount time = takes_time ? duration(step->value) : Amount{};
      if (time.has_mean()) least += time.mean;
    }
    return least;
  }

  bool can_lose(const Step& step) const { return step.patience != none || can_balk(plan_, step); }

  bool can_pause_all_branches(const Step& step) const {
    return step.kind == StepKind::seize && std::ranges::any_of(step.resources, [&](Index resource) {
             return plan_.resources[resource].can_pause();
           });
  }

  // Parallel branches share their attributes, so what one sets is not known to the others.
  void describe_set(const Step& step) {
    const bool in_branch = std::ranges::any_of(here_.factors, [](double x) { return x >= 1; });
    if (!knows_attributes_ || in_branch) return lead_to(step.next);
    const Cases values = cases(step.value);
    here_.attributes.resize(std::max<std::size_t>(here_.attributes.size(), step.target + 1));
    for (const auto& [chance, value] : values) {
      here_.attributes[step.target] = Attribute::of(value);
      lead_to(step.next, chance);
    }
  }

  void describe_choice(const Step& step) {
    std::vector<std::pair<const Step*, double>> ways;
    double untaken = 1;  // The chance that no condition so far holds.
    double spare = 1;    // What the chances so far leave over.
    for (const Step::Branch& branch : step.branches) {
      if (untaken == 0 || spare <= 1e-9) break;
      if (branch.chance != none) {
        const Amount chance = pool(cases(branch.chance));
        node_.is_vague |= !chance.is_constant() || chance.mean < 0 || chance.mean > spare + 1e-9;
        ways.emplace_back(branch.first, untaken * std::min(chance.mean, spare));
        spare -= chance.mean;
      } else {
        const double holds = branch.condition != none ? chance_of(branch.condition) : 1;
        node_.is_vague |= std::isnan(holds);
        ways.emplace_back(branch.first, untaken * spare * holds);
        untaken *= 1 - holds;
      }
    }
    if (node_.is_vague) {
      for (const Step* next : successors(plan_, step)) lead_to(next, 0);
      return;
    }
    if (spare > 1e-9) ways.emplace_back(step.next, untaken * spare);
    for (const auto& [next, chance] : ways) {
      if (chance > 0) lead_to(next, chance);
    }
  }

  double chance_of(Index condition) const {
    double yes = 0;
    double no = 0;
    for (const auto& [chance, value] : cases(condition)) {
      if (!value.is_constant()) return unknown;
      (value.mean != 0 ? yes : no) += chance;
    }
    return yes / (yes + no);
  }

  void describe_fork(const Step& fork) {
    for (const Step* step : steps_within(plan_, fork)) {
      if (step->kind == StepKind::set_attribute) here_.attributes.clear();
      node_.is_vague |= step->kind == StepKind::leave;
      node_.loses_in_branches |= can_lose(*step);
      node_.is_regular &= !can_pause_all_branches(*step);
    }
    const auto count = static_cast<double>(fork.branches.size());
    nest(count);
    for (const Step::Branch& branch : fork.branches) {
      lead_to(branch.first, node_.is_vague ? 0 : 1 / count);
    }
  }

  void describe_regrouping(const Step& step) {
    if (step.kind != StepKind::join) {
      node_.role = Node::Role::obstacle;
      here_.attributes.clear();
    }
    if (step.kind == StepKind::batch) {
      // Just below 1 at most, which tells it from a fork.
      nest(std::min(1 / plan_.constant(step.value, 1).value_or(1), std::nextafter(1.0, 0.0)));
    } else if (!here_.factors.empty()) {
      here_.factors.pop_back();
    }
    lead_to(step.next, node_.is_vague ? 0 : 1);
  }

  void nest(double factor) {
    // A loop can nest batches without end.
    if (factor < 1 && here_.factors.size() >= deepest_batches) {
      node_.is_vague = true;
      return;
    }
    here_.factors.push_back(factor);
  }

  const Plan& plan_;
  bool knows_attributes_;
  Network network_;
  std::map<Place, Index> indices_;
  std::vector<const Place*> places_;
  Place here_{};  // That of `node_`, changed to what holds after it.
  Node node_;
};

}  // namespace

Network make_network(const Plan& plan) {
  std::optional<Network> network = NetworkMaker(plan, true).make();
  return network ? std::move(*network) : *NetworkMaker(plan, false).make();
}

}  // namespace saltus::flow::analysis
