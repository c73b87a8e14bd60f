#include "models/flow/analysis/network.hpp"

#include <algorithm>
#include <map>
#include <unordered_set>
#include <utility>

#include "expression/program.hpp"
#include "models/flow/analysis/holding.hpp"
#include "models/flow/plan/paths.hpp"

namespace saltus::flow::analysis {
namespace {

// Telling classes apart may add this many nodes. Past that, attributes are taken as unknown.
constexpr std::size_t max_class_nodes = 600;
// The keys of families and tables may add this many more.
constexpr std::size_t max_key_nodes = 50'000;
constexpr std::size_t max_edges = 200'000;
// Past these, the `if` of an `any` is taken as unknown.
constexpr std::size_t max_candidates = 20'000;
constexpr std::size_t max_pools = 50;
constexpr std::size_t deepest_batches = 3;

// How finely classes are told apart.
struct Detail {
  std::size_t class_nodes = max_class_nodes;  // With none, all attributes are unknown.
  std::size_t values = few_values;            // Of one draw.
};

// Enough for each step to have a class for each key of a family or table, and each row of a route.
Detail detail_for_keys(const Plan& plan) {
  std::size_t keys = 0;
  for (const Formula& formula : plan.formulas) {
    for (const expression::Lookup& lookup : formula.expression.program()->lookups) {
      for (std::size_t i = 0; lookup.finder && i < lookup.keys.size(); ++i) {
        if (const auto* known = lookup.finder->keys_at(i)) keys = std::max(keys, known->size());
      }
    }
  }
  std::size_t rows = 0;
  for (const auto& step : plan.steps) {
    const auto* loop = step->as<effect::Loop>();
    if (loop != nullptr && loop->rows) rows += loop->rows->row_count();
  }
  if (2 * (keys + rows) > max_key_nodes) return {};
  return {max_class_nodes + std::min(plan.steps.size() * (keys + rows), max_key_nodes),
          std::max(keys, few_values)};
}

struct Place {
  auto operator<=>(const Place&) const = default;

  const Step* step;
  Index origin;
  std::vector<Attribute> attributes;  // Those past the end are unknown.
  std::vector<double> factors;        // Of `Node::copies`, for each fork or batch that it is in.
  std::vector<Index> picked;  // What serves the step's first needs, if a key has chosen by chance.
};

bool nobody_comes(const Plan& plan, const FlowPlan& flow) {
  const ArrivalPlan& arrivals = flow.arrivals;
  if (flow.is_repair()) return false;
  const bool lists_none =
      arrivals.kind == ArrivalPlan::Kind::listed && arrivals.trace.times->empty();
  return lists_none || plan.constant(arrivals.condition, 1) == 0 ||
         plan.constant(arrivals.group, 1) == 0 || arrivals.limit == 0 ||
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
  NetworkMaker(const Plan& plan, Detail detail)
      : plan_(plan), detail_(detail), holdings_(plan), network_{Pools(plan)} {}

  std::optional<Network> make() && {
    for (Index index = 0; index < plan_.flows.size(); ++index) {
      const FlowPlan& flow = plan_.flows[index];
      network_.entries.push_back(nobody_comes(plan_, flow) ? none : index_of({flow.first, index}));
    }
    std::size_t edges = 0;
    while (network_.nodes.size() < places_.size()) {
      const bool is_too_large =
          places_.size() > plan_.steps.size() + detail_.class_nodes || edges > max_edges;
      if (knows_attributes() && is_too_large) return std::nullopt;
      here_ = *places_[network_.nodes.size()];
      node_ = {.step = here_.step, .origin = here_.origin};
      for (const double factor : here_.factors) node_.copies *= factor;
      std::visit([this](const auto& what) { describe(*here_.step, what); }, here_.step->effect);
      edges += node_.edges.size();
      network_.nodes.push_back(std::move(node_));
    }
    list_users();
    return std::move(network_);
  }

 private:
  bool knows_attributes() const { return detail_.class_nodes > 0; }

  void list_users() {
    Pools& pools = network_.pools;
    network_.users.resize(pools.size());
    for (Index index = 0; index < network_.nodes.size(); ++index) {
      for (const Index resource : network_.nodes[index].resources)
        network_.users[resource].push_back(index);
    }
    pools.finish(network_.users);
    network_.users.resize(pools.size());
    for (Node& node : network_.nodes) {
      // Units must all come from one member.
      node.is_scattered = std::ranges::any_of(node.resources, [&](Index resource) {
        return pools.is_pool(resource) && (!pools.is_one_queue(resource) || node.units != 1);
      });
    }
  }

  Index index_of(Place place) {
    const auto [entry, is_new] = indices_.emplace(std::move(place), places_.size());
    if (is_new) places_.push_back(&entry->first);
    return entry->second;
  }

  void lead_to(const Step* step, double chance = 1, Way way = Way::onward) {
    node_.edges.push_back(
        {index_of({step, here_.origin, here_.attributes, here_.factors}), chance, way});
  }

  Cases cases(Index formula) const { return cases_of(plan_, formula, here_.attributes); }

  // For a value that may be a key.
  Cases classes(Index formula) const {
    return cases_of(plan_, formula, here_.attributes, detail_.values);
  }

  Amount duration(Index formula) const { return duration_of(plan_, formula, here_.attributes); }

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
    here_ = {.origin = here_.origin};
    lead_to(lap);
  }

  void describe(const Step& step, const effect::Wait& wait) {
    if (wait.can_hold_up) {
      node_.role = Node::Role::obstacle;
      describe_patience(step);
    }
    lead_to(step.next);
  }

  void describe(const Step& step, const effect::Spawn& spawn) {
    if (spawn.waits) node_.role = Node::Role::obstacle;
    lead_to(step.next);
    const Amount group = spawn.group != none ? pool(cases(spawn.group)) : Amount::constant(1);
    if (group.is_zero()) return;
    const FlowPlan& child = plan_.flows[spawn.flow];
    const bool is_counted = here_.origin != none && group.is_fresh() && !child.spawns_itself;
    const Place parent = std::exchange(here_, {child.first, is_counted ? here_.origin : none});
    for (const auto& [from, to] : spawn.copies) {
      if (is_counted && from < parent.attributes.size()) set_attribute(to, parent.attributes[from]);
    }
    const Index first = index_of(here_);
    if (!is_counted) return;
    node_.offspring = first;
    node_.births = group.mean * node_.copies;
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
    for (const auto& [chance, source] : follows_attributes() ? classes(loop.source) : Cases{{}}) {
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

  // The options for which the need's `if` holds; none if that is not known.
  std::vector<Index> allowed(const effect::Need& need) {
    if (network_.pools.size() > plan_.resources.size() + max_pools) return {};
    std::vector<Attribute> attributes = here_.attributes;
    if (need.as != none) attributes.resize(std::max<std::size_t>(attributes.size(), need.as + 1));
    std::vector<Index> members;
    for (const Member& option : need.options) {
      candidates_ += option.count;
      if (!option.is_fixed() || candidates_ > max_candidates) return {};
      for (Index index = option.first; option.contains(index); ++index) {
        if (need.as != none)
          attributes[need.as] = {Attribute::Known::value, plan_.resources[index].key};
        const Amount holds = amount_of(plan_, need.condition, attributes);
        if (!holds.is_constant()) return {};
        if (holds.mean != 0) members.push_back(index);
      }
    }
    return members;
  }

  // Returns false if a key picks by chance. The node then only leads to one for each member.
  bool name_resources(const effect::Service& service) {
    std::vector<Index> named = here_.picked;
    for (const effect::Need& need : std::span(service.needs).subspan(named.size())) {
      const Member& option = need.options.front();
      if (need.condition != none) {
        std::vector<Index> members = allowed(need);
        named.push_back(members.empty() ? network_.pools.add(need)
                                        : network_.pools.add_allowed(std::move(members)));
        continue;
      }
      if (need.options.size() == 1 && option.count == 1) {
        named.push_back(option.first);
        continue;
      }
      const bool has_key = need.options.size() == 1 && !option.is_fixed() && knows_attributes();
      const Cases positions = has_key ? classes(option.position) : Cases{{}};
      if (!std::ranges::all_of(positions, &Amount::is_constant, &Case::amount)) {
        named.push_back(network_.pools.add(need));
        continue;
      }
      named.emplace_back();
      for (const auto& [chance, position] : positions) {
        named.back() = option.first + static_cast<Index>(position.mean);
        if (positions.size() == 1) break;
        here_.picked = named;
        node_.edges.push_back({index_of(here_), chance});
      }
      if (positions.size() > 1) return false;
    }
    node_.resources = std::move(named);
    return true;
  }

  void describe_risks(const Step& step) {
    for (const Index index : node_.resources) {
      const Risks risks = network_.pools.risks(index);
      if (risks.waits) node_.role = Node::Role::queue;
      node_.can_balk |= risks.balks;
      node_.can_be_dropped |= risks.is_dropped;
      node_.is_regular &= !risks.holds_longer;
      node_.is_regular &=
          network_.pools.is_pool(index) || std::ranges::count(node_.resources, index) == 1;
    }
    if (node_.role == Node::Role::queue) describe_patience(step);
    if (node_.can_balk && step.on_balk != nullptr) lead_to(step.on_balk, 1, Way::balked);
  }

  void describe(const Step& step, const effect::Service& service) {
    if (!name_resources(service)) return;
    node_.priority = service.promotions.empty() ? cases(service.priority) : Cases{{}};
    const Amount units = service.units != none ? pool(cases(service.units)) : Amount::constant(1);
    for (const effect::Need& need : service.needs) set_attribute(need.as, {});
    describe_risks(step);
    const Holdings::Holding holding =
        service.is_seize ? holdings_.follow(step, node_.resources, here_.attributes)
                         : Holdings::Holding{duration(service.duration), 0, step.next};
    lead_to(holding.next);

    const Amount wrap_up = duration(service.wrap_up);
    node_.time = holding.time.value_or(Amount::constant(0));
    node_.wraps_up = !wrap_up.is_zero();
    node_.hold = sum(node_.time, wrap_up);
    node_.units = units.is_constant() ? units.mean : 1;
    node_.is_regular &= holding.time && node_.hold.has_mean() && units.is_constant() &&
                        !service.may_block && service.setup.by == none;
    node_.work = holding.least * node_.copies;
    for (const double mean : {node_.time.mean, wrap_up.mean}) {
      if (!std::isnan(mean)) node_.work += mean * node_.units * node_.copies;
    }
    if (service.max_together != none) describe_bulk(service);
    if (!node_.can_be_dropped || step.on_drop == nullptr) return;
    // One who has seized it may have set anything by then.
    if (service.is_seize) here_.attributes.clear();
    lead_to(step.on_drop, 0, Way::reneged);
  }

  // The work is least if each job is full. It is that of its first entity, of whatever class.
  void describe_bulk(const effect::Service& service) {
    node_.role = Node::Role::queue;
    node_.is_regular = false;
    node_.work = 0;
    const double share = plan_.constant(service.units, 1).value_or(1) * node_.copies /
                         plan_.constant(service.max_together, 1).value_or(unlimited);
    for (const Index formula : {service.duration, service.wrap_up}) {
      const Amount time = duration_of(plan_, formula, {});
      if (time.has_mean()) node_.work += time.mean * share;
    }
  }

  // Parallel branches share their attributes, so what one sets is not known to the others.
  bool follows_attributes() const {
    return knows_attributes() &&
           std::ranges::none_of(here_.factors, [](double x) { return x >= 1; });
  }

  void describe(const Step& step, const effect::Assignment& assignment) {
    if (!follows_attributes()) return lead_to(step.next);
    for (const auto& [chance, value] : classes(assignment.value)) {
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
      if (const auto* setting = step->as<effect::Assignment>())
        set_attribute(setting->attribute, {});
      if (const auto* service = step->as<effect::Service>()) {
        for (const effect::Need& need : service->needs) set_attribute(need.as, {});
      }
      node_.is_vague |= step->as<effect::Exit>() != nullptr;
      node_.loses_in_branches |= holdings_.can_lose(*step);
      node_.is_regular &= !holdings_.can_pause(*step);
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
  Detail detail_;
  Holdings holdings_;
  std::size_t candidates_ = 0;  // For which an `if` has been worked out.
  Network network_;
  std::map<Place, Index> indices_;
  std::vector<const Place*> places_;
  Place here_{};  // That of `node_`, changed to what holds after it.
  Node node_;
};

}  // namespace

Network make_network(const Plan& plan) {
  const Detail finest = detail_for_keys(plan);
  std::optional<Network> network = NetworkMaker(plan, finest).make();
  if (network) return std::move(*network);
  std::optional<Network> coarser =
      finest.values > few_values ? NetworkMaker(plan, {}).make() : std::nullopt;
  return coarser ? std::move(*coarser) : *NetworkMaker(plan, {.class_nodes = 0}).make();
}

Within work_within(const Network& network, Index index) {
  Within within;
  const auto add_users = [&](Index of) {
    within.nodes.insert(within.nodes.end(), network.users[of].begin(), network.users[of].end());
  };
  std::map<Index, std::size_t> shared;
  for (const Index member : network.pools.members(index)) {
    add_users(member);
    for (const Index other : network.pools.with_member(member)) ++shared[other];
  }
  for (const auto& [other, count] : shared) {
    if (count == network.pools.member_count(other)) {
      add_users(other);
    } else {
      within.has_more = true;
    }
  }
  std::ranges::sort(within.nodes);
  return within;
}

}  // namespace saltus::flow::analysis
