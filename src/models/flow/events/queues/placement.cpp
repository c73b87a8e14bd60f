#include "models/flow/events/queues/placement.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <unordered_set>

#include "base/text.hpp"
#include "models/flow/events/engine.hpp"

namespace saltus::flow {

void Placement::prepare(const Step& step) {
  const std::vector<effect::Need>& needs = step.as<effect::Service>()->needs;
  known_.resize(engine_.world().plan.steps.size());
  for (const effect::Need& need : needs) {
    KnownRosters& known = known_[step.number].emplace_back();
    if (need.any && need.condition == none && std::ranges::all_of(need.options, &Member::is_fixed))
      known.fixed = &roster_for(need, known, nullptr);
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

// The answer is kept for the first so many kinds of entity, as an attribute may take any value.
[[gnu::noinline]] queueing::Roster& Placement::roster_for(const effect::Need& need,
                                                          KnownRosters& known, const Token* token) {
  constexpr std::size_t max_remembered = 10'000;
  World& world = engine_.world();
  kind_.clear();
  for (const Member& option : need.options) kind_.push_back(world.resolve(option, token));
  if (need.condition != none) {
    for (const expression::Slot slot : world.plan.expression(need.condition).slots()) {
      const Index attribute = Reading::of(slot).index;
      if (attribute != need.as)
        kind_.push_back(std::bit_cast<std::uint64_t>(token->attributes[attribute]));
    }
  }
  std::uint64_t hash = 0;
  for (const std::uint64_t word : kind_) hash = expression::scrambled(hash ^ word);
  const std::uint32_t place = known.places.find(hash);
  if (place != expression::absent && known.kinds[place].first == kind_)
    return *known.kinds[place].second;
  Ranges ranges;
  for (const Member& option : need.options)
    ranges.emplace_back(static_cast<Index>(kind_[ranges.size()]),
                        option.is_fixed() ? option.count : 1);
  queueing::Roster& roster =
      roster_of(need.condition != none ? able_among(ranges, need, *token) : ranges);
  if (need.line == effect::Need::Line::jockey) roster.allow_jockeying();
  if (place == expression::absent && known.kinds.size() < max_remembered) {
    known.places.add(hash, static_cast<std::uint32_t>(known.kinds.size()));
    known.kinds.emplace_back(kind_, &roster);
  }
  return roster;
}

Placement::Ranges Placement::able_among(const Ranges& ranges, const effect::Need& need,
                                        const Token& token) const {
  Ranges able;
  for (const auto& [first, count] : ranges) {
    for (Index i = first; i < first + count; ++i) {
      if (value_for(need.condition, need, token, i) != 0) able.emplace_back(i, 1);
    }
  }
  if (able.empty()) fail_for_lack_of_skill(need, token);
  return able;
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
  if (!service.promotions.empty() || service.setup.by != none || service.max_together != none)
    add_lead_terms(token, service, priority);
  for (std::size_t i = 1; i < service.needs.size(); ++i)
    world.allocator.add_terms(world.allocator.new_request(&token, lead.holder, lead.units), &lead);
  auto next_known = known_[token.step->number].begin();
  for_each_need(token, [&](Request& part, const effect::Need& need) {
    KnownRosters& known = *next_known++;
    part.station = nullptr;
    part.priority = priority;
    queueing::Terms::Asked& asked = part.terms->asked;
    asked.tag = token.step;
    if (!need.any) {
      part.terms->progress.chosen = world.resources[world.resolve(need.options[0], &token)].get();
      return;
    }
    asked.roster = known.fixed != nullptr ? known.fixed : &roster_for(need, known, &token);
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

[[gnu::noinline]] void Placement::refuse_twins(const Token& token) const {
  std::vector<const queueing::Resource*> named;
  queueing::for_each_part(*token.request, [&](const Request& part) {
    const queueing::Resource* const resource = part.terms->progress.chosen;
    if (resource != nullptr && std::ranges::count(named, resource) > 0)
      engine_.world().fail_asking_twice(*token.step, resource->number);
    named.push_back(resource);
  });
}

// Those who can share a job stand in lines of their own, alike at each of their resources.
[[gnu::noinline]] queueing::Line* Placement::bulk_line(const Request& part, double kind) {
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
  const bool is_bulk = lead.terms->asked.max_together > 0;
  const Index by = is_bulk ? token.step->as<effect::Service>()->together_by : none;
  const double kind = by != none ? world.value(by, &token) : 0;
  bool is_at_a_door = false;
  queueing::for_each_part(lead, [&](Request& part) {
    queueing::Resource* resource = part.terms->progress.chosen;
    queueing::Line* line = nullptr;
    if (is_bulk) {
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
  if (!lead.terms->promotions.empty()) world.allocator.start_promotions(lead);
  world.observers.tell_jointly(&Observer::queued, lead);
  if (!is_at_a_door) engine_.handover().let_go(token);
}

void Placement::enqueue_alone(Token& token, queueing::Roster& roster, double priority) {
  queueing::Terms::Asked& asked = engine_.world().allocator.add_terms(*token.request).asked;
  asked.tag = token.step;
  asked.roster = &roster;
  roster.members().front()->enqueue_on_terms(*token.request, priority, &roster.common_line());
  engine_.handover().let_go(token);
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
