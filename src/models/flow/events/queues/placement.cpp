#include "models/flow/events/queues/placement.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <unordered_set>

#include "base/text.hpp"
#include "models/flow/events/engine.hpp"

namespace saltus::flow {

void Placement::prepare(const Step& step) {
  for (const effect::Need& need : step.as<effect::Service>()->needs) {
    if (need.any && need.condition == none && std::ranges::all_of(need.options, &Member::is_fixed))
      fixed_rosters_[&need] = &roster_for(need, nullptr);
  }
}

// Keys that are worked out may name one member twice.
queueing::Roster& Placement::roster_of(const Ranges& ranges) {
  std::unique_ptr<queueing::Roster>& roster = rosters_[ranges];
  if (roster) return *roster;
  World& world = engine_.world();
  std::vector<queueing::Resource*> members;
  std::unordered_set<Index> seen;
  for (const auto& [first, count] : ranges) {
    for (Index i = first; i < first + count; ++i) {
      if (ranges.size() == 1 || seen.insert(i).second) members.push_back(world.resources[i].get());
    }
  }
  roster = std::make_unique<queueing::Roster>(world.allocator, std::move(members));
  return *roster;
}

queueing::Roster& Placement::roster_for(const effect::Need& need, const Token* token) {
  if (const auto known = fixed_rosters_.find(&need); known != fixed_rosters_.end())
    return *known->second;
  Ranges ranges;
  for (const Member& option : need.options)
    ranges.emplace_back(engine_.world().resolve(option, token),
                        option.is_fixed() ? option.count : 1);
  queueing::Roster& roster =
      need.condition != none ? roster_of_the_able(need, ranges, *token) : roster_of(ranges);
  if (need.line == effect::Need::Line::jockey) roster.allow_jockeying();
  return roster;
}

// The answer is kept for the first so many kinds of entity, as an attribute may take any value.
queueing::Roster& Placement::roster_of_the_able(const effect::Need& need, const Ranges& ranges,
                                                const Token& token) {
  constexpr std::size_t max_remembered = 10'000;
  const World& world = engine_.world();
  std::vector<double> kind;
  for (const expression::Slot slot : world.plan.expression(need.condition).slots()) {
    const Index attribute = Reading::of(slot).index;
    const double value = attribute != need.as ? token.attributes[attribute] : 0;
    kind.push_back(std::isnan(value) ? unlimited : value);
  }
  std::tuple key(&need, ranges, std::move(kind));
  if (const auto known = able_.find(key); known != able_.end()) return *known->second;
  Ranges able;
  for (const auto& [first, count] : ranges) {
    for (Index i = first; i < first + count; ++i) {
      if (value_for(need.condition, need, token, i) != 0) able.emplace_back(i, 1);
    }
  }
  if (able.empty()) {
    fail_for_lack_of_skill(need, token);
  }
  queueing::Roster& roster = roster_of(able);
  if (able_.size() < max_remembered) able_.emplace(std::move(key), &roster);
  return roster;
}

void Placement::fail_for_lack_of_skill(const effect::Need& need, const Token& token) const {
  const World& world = engine_.world();
  std::string values;
  for (const expression::Slot slot : world.plan.expression(need.condition).slots()) {
    const Index attribute = Reading::of(slot).index;
    if (attribute == need.as) continue;
    values +=
        fmt::format(", with {} = {}", world.plan.flows[token.step->flow].attributes[attribute],
                    world.describe_value(token.attributes[attribute]));
  }
  world.fail(*token.step,
             printable(fmt::format(
                 "nobody can serve entity {}{}: the 'if' holds for none of these resources",
                 token.whole().number, values)));
}

double Placement::value_for(Index formula, const effect::Need& need, const Token& token,
                            Index resource) const {
  World& world = engine_.world();
  const double before =
      std::exchange(token.attributes[need.as], world.plan.resources[resource].key);
  const double value = world.number(formula, &token);
  token.attributes[need.as] = before;
  return value;
}

void Placement::ask(Token& token, double priority) {
  World& world = engine_.world();
  const effect::Service& service = *token.step->as<effect::Service>();
  Request& lead = *token.request;
  world.allocator.add_terms(lead);
  add_lead_terms(token, service, priority);
  for (std::size_t i = 1; i < service.needs.size(); ++i)
    world.allocator.add_terms(world.allocator.new_request(&token, lead.holder, lead.units), &lead);
  for_each_need(token, [&](Request& part, const effect::Need& need) {
    part.station = nullptr;
    part.priority = priority;
    queueing::Terms::Asked& asked = part.terms->asked;
    asked.tag = token.step;
    if (!need.any) {
      part.terms->progress.chosen = world.resources[world.resolve(need.options[0], &token)].get();
      return;
    }
    asked.roster = &roster_for(need, &token);
    asked.has_costs = need.least != none;
    asked.jockeys = need.line == effect::Need::Line::jockey;
  });
}

void Placement::add_lead_terms(Token& token, const effect::Service& service, double& priority) {
  World& world = engine_.world();
  queueing::Terms& terms = *token.request->terms;
  for (const auto& [after, formula] : service.promotions) {
    terms.promotions.push_back({after, world.number(formula, &token)});
    if (after <= world.now() - token.request->since) priority = terms.promotions.back().priority;
  }
  if (service.setup.by != none) terms.asked.kind = world.value(service.setup.by, &token);
  if (service.setup.initial != none)
    terms.asked.initial_kind = world.value(service.setup.initial, &token);
  if (service.max_together == none) return;
  if (service.min_together != none)
    terms.asked.min_together = world.whole(service.min_together, &token, 1);
  terms.asked.max_together =
      world.whole(service.max_together, &token, std::max(terms.asked.min_together, 1.0));
}

void Placement::refuse_twins(const Token& token) const {
  std::vector<const queueing::Resource*> named;
  queueing::for_each_part(*token.request, [&](const Request& part) {
    const queueing::Resource* const resource = part.terms->progress.chosen;
    if (resource != nullptr && std::ranges::count(named, resource) > 0)
      engine_.world().fail_asking_twice(*token.step, resource->number);
    named.push_back(resource);
  });
}

// Those who can share a job stand in lines of their own, alike at each of their resources.
queueing::Line* Placement::bulk_line(const Request& part, double kind) {
  constexpr std::size_t max_lines = 10'000;
  std::vector<const queueing::Roster*> rosters;
  std::size_t position = 0;
  queueing::Roster* own = nullptr;
  queueing::for_each_part(part, [&](const Request& each) {
    const queueing::Resource* const chosen = each.terms->progress.chosen;
    queueing::Roster& roster =
        chosen != nullptr ? roster_of({{chosen->number, 1}}) : *each.terms->asked.roster;
    if (&each == &part) std::tie(own, position) = std::pair(&roster, rosters.size());
    rosters.push_back(&roster);
  });
  queueing::Line*& line =
      bulk_lines_[{owner_of(part).step->number, position, kind, std::move(rosters)}];
  if (line == nullptr && own->lines().size() >= max_lines) {
    engine_.world().fail(*owner_of(part).step,
                         fmt::format("'by' has reached the limit of {} kinds", max_lines));
  }
  if (line == nullptr) line = &own->add_line();
  return line;
}

void Placement::enqueue(Token& token) {
  World& world = engine_.world();
  Request& lead = *token.request;
  if (lead.partner != nullptr) refuse_twins(token);
  const Index by = token.step->as<effect::Service>()->together_by;
  const double kind = by != none ? world.value(by, &token) : 0;
  bool is_at_a_door = false;
  queueing::for_each_part(lead, [&](Request& part) {
    queueing::Resource* resource = part.terms->progress.chosen;
    queueing::Line* line = nullptr;
    if (lead.terms->asked.max_together > 0) {
      line = bulk_line(part, kind);
    } else if (resource == nullptr) {
      line = &part.terms->asked.roster->common_line();
    }
    if (line != nullptr) resource = line->roster().members().front();
    const bool by_length = resource->rules().discipline == queueing::Discipline::shortest;
    resource->enqueue_on_terms(part, by_length ? token.work : part.priority, line);
    if (token.pauses > 0) resource->suspend(part);
    is_at_a_door |= part.state == Request::State::at_door;
  });
  world.allocator.start_promotions(lead);
  world.observers.tell_jointly(&Observer::queued, lead);
  if (!is_at_a_door) engine_.handover().let_go(token);
}

double Placement::cost(const Request& part, Index resource) const {
  const Token& token = owner_of(part);
  double value = 0;
  for_each_need(token, [&](const Request& each, const effect::Need& need) {
    if (&each == &part) value = value_for(need.least, need, token, resource);
  });
  return value;
}

void Placement::name_servers(Token& token) const {
  const World& world = engine_.world();
  for_each_need(token, [&](const Request& part, const effect::Need& need) {
    if (need.as == none) return;
    const queueing::Station* const station =
        part.station != nullptr ? part.station : part.terms->progress.chosen;
    token.attributes[need.as] = world.plan.resources[station->number].key;
    engine_.requests().note_new_attributes(token);
  });
}

}  // namespace saltus::flow
