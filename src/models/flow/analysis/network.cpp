#include "models/flow/analysis/network.hpp"

#include <algorithm>
#include <map>
#include <unordered_set>
#include <utility>

#include "models/flow/plan/paths.hpp"

namespace saltus::flow::analysis {
namespace {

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
  if (flow.is_spawned || flow.is_repair()) return false;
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
      const int change = next->as<effect::Fork>() ? 1 : next->as<effect::Join>() ? -1 : 0;
      if (depth + change > 0 && !next->as<effect::Exit>()) {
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
      std::visit([this](const auto& what) { describe(*here_.step, what); }, here_.step->effect);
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

  void describe(const Step& step,
                const OneOf<effect::Bookkeeping, effect::Release> auto& /*what*/) {
    lead_to(step.next);
  }

  void describe(const Step& step, const effect::Delay& delay) {
    node_.time = duration(delay.duration);
    node_.is_regular = node_.time.has_mean();
    lead_to(step.next);
  }

  void describe(const Step& step, const effect::Exit& /*exit*/) {
    const Step* const lap = plan_.flows[step.flow].next_lap();
    if (lap == nullptr) return;
    here_ = {};
    lead_to(lap);
  }

  void describe(const Step& step, const effect::Wait& wait) {
    if (wait.can_hold_up) {
      node_.role = Node::Role::obstacle;
      describe_patience(step);
    }
    lead_to(step.next);
  }

  // Nothing is claimed of those that are spawned, so they matter here only if they are waited for.
  void describe(const Step& step, const effect::Spawn& spawn) {
    if (spawn.waits) node_.role = Node::Role::obstacle;
    lead_to(step.next);
  }

  void set_attribute(Index attribute, Attribute value) {
    if (attribute == none) return;
    std::vector<Attribute>& all = here_.attributes;
    all.resize(std::max<std::size_t>(all.size(), attribute + 1));
    all[attribute] = value;
    while (!all.empty() && all.back() == Attribute()) all.pop_back();
  }

  std::optional<double> known_value(Index attribute) const {
    const bool is_known = attribute < here_.attributes.size() &&
                          here_.attributes[attribute].known == Attribute::Known::value;
    return is_known ? std::optional(here_.attributes[attribute].number) : std::nullopt;
  }

  void describe(const Step& step, const effect::LoopStart& start) {
    const effect::Loop& loop = start.loop;
    for (const auto& [chance, source] : follows_attributes() ? cases(loop.source) : Cases{{}}) {
      const bool is_known = source.is_constant() && source.mean >= 0;
      const auto [first, end] = is_known ? loop.range(source.mean) : std::pair(unknown, unknown);
      set_attribute(loop.place, Attribute::of(Amount::constant(first)));
      set_attribute(loop.end, Attribute::of(Amount::constant(end)));
      lead_to(step.next, chance);
    }
  }

  void describe(const Step& step, const effect::Loop& loop) {
    const std::optional<double> place = known_value(loop.place);
    node_.is_vague = !place;
    if (place && place < known_value(loop.end)) {
      set_attribute(loop.item, Attribute::of(Amount::constant(loop.item_at(*place))));
      set_attribute(loop.place, Attribute::of(Amount::constant(*place + 1)));
      return lead_to(step.branches.front());
    }
    for (const Index attribute : {loop.place, loop.end, loop.item}) set_attribute(attribute, {});
    if (!place) lead_to(step.branches.front(), 0);
    lead_to(step.next, place ? 1 : 0);
  }

  void describe_patience(const Step& step) {
    if (step.patience != none) node_.patience = duration(step.patience);
    if (step.renege_if != none) node_.patience = Amount{};
    if (step.on_renege != nullptr) lead_to(step.on_renege, 1, Way::reneged);
  }

  // A member is known if its key is the same for the whole class.
  void name_resources(const effect::Service& service) {
    node_.resources = service.resources;
    node_.any = service.any;
    std::vector<Index> known;
    for (const effect::Need& need : service.any ? service.needs : std::vector<effect::Need>()) {
      const Member& option = need.options.front();
      const Cases position = cases(option.position);
      if (need.any || position.size() > 1 || !position[0].amount.is_constant()) break;
      known.push_back(option.first + static_cast<Index>(position[0].amount.mean));
    }
    for (const effect::Need& need : service.needs) set_attribute(need.as, {});
    if (known.size() < service.needs.size()) return;
    node_.resources = std::move(known);
    node_.any = false;
  }

  // Each of these leaves `work` as a lower bound.
  void describe_rarer_rules(const Step& step, const effect::Service& service) {
    if (!service.promotions.empty()) node_.priority = {{}};
    if (service.setup.by != none || service.max_together != none) node_.is_regular = false;
    if (service.max_together != none) {
      node_.role = Node::Role::queue;
      node_.work /= plan_.constant(service.max_together, 1).value_or(unlimited);
    }
    if (!can_be_dropped(plan_, step)) return;
    node_.can_be_dropped = true;
    node_.is_regular = false;
    node_.work = 0;
    // One who has seized it may have set anything by then.
    here_.attributes.clear();
    if (step.on_drop != nullptr) lead_to(step.on_drop, 0, Way::reneged);
  }

  void describe(const Step& step, const effect::Service& service) {
    node_.priority = cases(service.priority);
    const Amount units = service.units != none ? pool(cases(service.units)) : Amount::constant(1);
    name_resources(service);
    for (const Index index : node_.resources) {
      const ResourcePlan& resource = plan_.resources[index];
      if (is_ample(resource)) continue;
      const queueing::Rules& rules = resource.rules;
      node_.role = Node::Role::queue;
      node_.can_balk |= rules.waiting_room < unlimited && !rules.blocks;
      node_.is_regular &= !rules.blocks && rules.preemption != queueing::Preemption::restart;
    }
    if (node_.role == Node::Role::queue) describe_patience(step);
    if (node_.can_balk && step.on_balk != nullptr) lead_to(step.on_balk, 1, Way::balked);
    node_.time = duration(service.duration);
    lead_to(service.is_seize ? follow_holding(step, service) : step.next);

    const Amount wrap_up = duration(service.wrap_up);
    node_.wraps_up = !wrap_up.is_zero();
    node_.hold = sum(node_.time, wrap_up);
    node_.units = units.is_constant() ? units.mean : 1;
    node_.is_regular &= node_.hold.has_mean() && units.is_constant() && !service.may_block &&
                        !(node_.any && node_.resources.size() > 1);
    for (const double mean : {node_.time.mean, wrap_up.mean}) {
      if (!std::isnan(mean)) node_.work += mean * node_.units * node_.copies;
    }
    describe_rarer_rules(step, service);
  }

  // A `seize`, some delays and the `release` are one service. Returns the step that comes next.
  const Step* follow_holding(const Step& seize, const effect::Resources& seized) {
    const Step* step = seize.next;
    Amount time = Amount::constant(0);
    for (std::size_t count = 0; count < plan_.steps.size(); ++count, step = step->next) {
      if (const auto* delay = step->as<effect::Delay>()) {
        time = sum(time, duration(delay->duration));
      } else if (!step->as<effect::Bookkeeping>()) {
        break;
      }
    }
    const auto* release = step->as<effect::Release>();
    const bool releases = release != nullptr && release->resources == seized.resources &&
                          (!release->any || release->resources.size() == 1);
    if (releases || step->as<effect::Exit>()) {
      node_.time = time;
      return releases ? step->next : step;
    }
    node_.is_regular = false;
    const double least = least_holding(seize, seized);
    node_.work = least * node_.copies;
    return seize.next;
  }

  // The time taken by the steps that surely come before the release.
  double least_holding(const Step& seize, const effect::Resources& seized) const {
    double least = 0;
    const Step* step = seize.next;
    for (std::size_t count = 0; count < plan_.steps.size(); ++count, step = step->next) {
      const auto* delay = step->as<effect::Delay>();
      const auto* service = step->as<effect::Service>();
      const auto* release = step->as<effect::Release>();
      const bool frees =
          release != nullptr && std::ranges::find_first_of(release->resources, seized.resources) !=
                                    release->resources.end();
      const bool goes_on = delay || service || release || step->as<effect::Bookkeeping>();
      if (frees || !goes_on || can_lose(*step)) break;
      const Amount time = duration(delay ? delay->duration : service ? service->duration : none);
      if (time.has_mean()) least += time.mean;
    }
    return least;
  }

  bool can_lose(const Step& step) const {
    return step.can_renege() || can_balk(plan_, step) || can_be_dropped(plan_, step);
  }

  bool can_pause_all_branches(const Step& step) const {
    const auto* service = step.as<effect::Service>();
    return service != nullptr && service->is_seize &&
           std::ranges::any_of(service->resources, [&](Index resource) {
             return plan_.resources[resource].can_pause();
           });
  }

  // Parallel branches share their attributes, so what one sets is not known to the others.
  bool follows_attributes() const {
    return knows_attributes_ &&
           std::ranges::none_of(here_.factors, [](double x) { return x >= 1; });
  }

  void describe(const Step& step, const effect::Assignment& assignment) {
    if (!follows_attributes()) return lead_to(step.next);
    for (const auto& [chance, value] : cases(assignment.value)) {
      set_attribute(assignment.attribute, Attribute::of(value));
      lead_to(step.next, chance);
    }
  }

  void describe(const Step& step, const effect::Choice& choice) {
    std::vector<std::pair<const Step*, double>> ways;
    double untaken = 1;  // The chance that no condition so far holds.
    double spare = 1;    // What the chances so far leave over.
    for (std::size_t i = 0; i < choice.guards.size() && untaken != 0 && spare > 1e-9; ++i) {
      const effect::Choice::Guard& branch = choice.guards[i];
      if (branch.chance != none) {
        const Amount chance = pool(cases(branch.chance));
        node_.is_vague |= !chance.is_constant() || chance.mean < 0 || chance.mean > spare + 1e-9;
        ways.emplace_back(step.branches[i], untaken * std::min(chance.mean, spare));
        spare -= chance.mean;
      } else {
        const double holds = branch.condition != none ? chance_of(branch.condition) : 1;
        node_.is_vague |= std::isnan(holds);
        ways.emplace_back(step.branches[i], untaken * spare * holds);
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

  void describe(const Step& fork, const effect::Fork& how) {
    node_.is_vague = how.is_race;
    for (const Step* step : steps_within(plan_, fork)) {
      const auto* service = step->as<effect::Service>();
      if (step->as<effect::Assignment>() || (service != nullptr && service->any))
        here_.attributes.clear();
      node_.is_vague |= step->as<effect::Exit>() != nullptr;
      node_.loses_in_branches |= can_lose(*step);
      node_.is_regular &= !can_pause_all_branches(*step);
    }
    const auto count = static_cast<double>(fork.branches.size());
    nest(count);
    for (const Step* first : fork.branches) lead_to(first, node_.is_vague ? 0 : 1 / count);
  }

  void describe(const Step& step, const effect::Join& /*join*/) { unnest(step); }

  void describe(const Step& step, const effect::Batch& batch) {
    regroup();
    node_.is_vague =
        !plan_.constant(batch.size, 1) || batch.condition != none || batch.timeout != none;
    // Just below 1 at most, which tells it from a fork.
    nest(std::min(1 / plan_.constant(batch.size, 1).value_or(1), std::nextafter(1.0, 0.0)));
    lead_to(step.next, node_.is_vague ? 0 : 1);
  }

  void describe(const Step& step, const effect::Unbatch& /*unbatch*/) {
    regroup();
    unnest(step);
  }

  void regroup() {
    node_.role = Node::Role::obstacle;
    here_.attributes.clear();
  }

  void unnest(const Step& step) {
    if (!here_.factors.empty()) here_.factors.pop_back();
    lead_to(step.next);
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
