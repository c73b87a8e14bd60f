#include "models/flow/events/queues/queue_choice.hpp"

#include <algorithm>
#include <utility>

#include "models/flow/events/queues/placement.hpp"
#include "models/flow/events/steps/service.hpp"

namespace saltus::flow {
namespace {

const std::vector<Index>& candidates_of(const Token& token) {
  return token.step->as<effect::Service>()->resources;
}

/// From the best to the worst. Within one of these the shortest queue wins.
enum class Prospect { free, open, open_but_full, shut, shut_and_full, would_balk, never };

/// The servers of a resource that an entity keeps from itself.
struct OwnUnits {
  double for_good = 0;  ///< They are not released unless this token moves on.
  double for_now = 0;   ///< Those, and what its other branches have seized or wait to seize.
  double blocked = 0;   ///< From its last `use`, until it finds room.
};

double units_at(const queueing::Resource& resource, const Request* request) {
  return request != nullptr && request->station == &resource ? request->units : 0;
}

double units_awaited(const queueing::Resource& resource, const Token& token) {
  double units = 0;
  if (token.requests_servers() && token.step->as<effect::Service>()->is_seize) {
    token.request->for_each_joint(
        [&](const Request& joint) { units += units_at(resource, &joint); });
  }
  for (const Token* child = token.children; child != nullptr; child = child->next) {
    if (child->role == Token::Role::branch) units += units_awaited(resource, *child);
  }
  return units;
}

OwnUnits own_units(const queueing::Resource& resource, const Token& token) {
  OwnUnits own;
  if (token.holdings == nullptr && token.parent == nullptr && token.children == nullptr) return own;
  const auto add_to = [&](double& sum) {
    return [&](const Request& held) { sum += units_at(resource, &held); };
  };
  token.whole().for_each_holding(add_to(own.for_now));
  if (token.role == Token::Role::branch) own.for_now += units_awaited(resource, token.whole());
  for (const Token* holder = &token; holder != nullptr; holder = holder->parent) {
    for (const Request* held = holder->holdings; held != nullptr; held = held->next_held)
      add_to(own.for_good)(*held);
    for (const Token* child = holder->children; child != nullptr; child = child->next) {
      if (child->doing == Token::Doing::carried) child->for_each_holding(add_to(own.for_good));
      if (child->role == Token::Role::server && holder == &token)
        child->request->for_each_joint(add_to(own.blocked));
    }
  }
  return own;
}

bool has_room_to_start(const queueing::Resource& resource, double units) {
  if (resource.units_wanted() + units > resource.free()) return false;
  if (resource.lines().empty()) return true;
  return resource.levels_once_allotted().busy - resource.busy() + units <= resource.free();
}

std::pair<Prospect, double> prospect_at(const queueing::Resource& resource, const Token& token) {
  const double units = token.request->units;
  const double working = resource.on_duty() - resource.down();
  if (has_room_to_start(resource, units)) {
    // Processor sharing always has a place, but is free only while a server is.
    const double surplus = resource.held() + resource.units_wanted() - working;
    if (resource.sharing() == nullptr || surplus < 0) return {Prospect::free, 0};
    return {working > 0 ? Prospect::open : Prospect::shut, surplus};
  }
  const auto levels = resource.levels_once_allotted();
  const double queue = levels.queue + levels.at_door;
  const bool is_full = queue >= resource.waiting_room();
  const bool at_door = is_full && resource.rules().blocks;
  const OwnUnits own = own_units(resource, token);
  if (units + own.for_good + (at_door ? own.blocked : 0) > resource.max_capacity_ahead() &&
      !resource.rules().shifts.are_set_in_run)
    return {Prospect::never, queue};
  if (is_full && !at_door) return {Prospect::would_balk, queue};
  const Request* const head = resource.head();
  if (units + own.for_now > working || (head != nullptr && head->units > working))
    return {at_door ? Prospect::shut_and_full : Prospect::shut, queue};
  return {at_door ? Prospect::open_but_full : Prospect::open, queue};
}

// It never takes one that another of its requests has.
queueing::Resource* best_in_roster(const Request& part, const Token& token) {
  const queueing::Roster& roster = *part.terms->asked.roster;
  const auto is_taken = [&](const queueing::Resource* member) {
    bool taken = false;
    queueing::for_each_part(
        part, [&](const Request& other) { taken |= other.terms->progress.chosen == member; });
    return taken;
  };
  queueing::Resource::Preference free;
  for (std::size_t position = roster.spare().first_from(0); position != queueing::PositionSet::none;
       position = roster.spare().first_from(position + 1)) {
    queueing::Resource& member = *roster.members()[position];
    if (!is_taken(&member) && prospect_at(member, token).first == Prospect::free &&
        free.consider(member, part))
      break;
  }
  if (free.resource != nullptr) return free.resource;
  queueing::Resource* best = roster.members().front();
  std::pair best_prospect(Prospect::never, unlimited);
  for (queueing::Resource* member : roster.members()) {
    const auto prospect = prospect_at(*member, token);
    if (prospect >= best_prospect || is_taken(member)) continue;
    best = member;
    best_prospect = prospect;
  }
  return best;
}

}  // namespace

QueueChoice::QueueChoice(Engine& engine) : engine_(engine) {
  engine.add_rule(*this, Stage::before_allotment);
}

void QueueChoice::add(Token& token, double priority) {
  token.request->station = nullptr;
  if (token.request->terms == nullptr) token.request->priority = priority;
  token.doing = Token::Doing::choosing;
  choosing_.push_back(&token);
  engine_.call_for_rules();
}

bool QueueChoice::apply() {
  const World& world = engine_.world();
  std::erase_if(choosing_,
                [](const Token* token) { return token->doing != Token::Doing::choosing; });
  if (choosing_.empty()) return false;
  if (choosing_.size() > 1) {
    std::ranges::sort(choosing_, {}, [&](const Token* token) {
      const queueing::Rules& rules = world.plan.resources[candidates_of(*token).front()].rules;
      const bool ranked = rules.discipline == queueing::Discipline::priority;
      return std::pair(ranked ? token->request->priority : 0, token->request->serial);
    });
  }
  for (Token* token : choosing_) {
    if (token->doing != Token::Doing::choosing) continue;
    token->doing = Token::Doing::waiting;
    Request& request = *token->request;
    if (request.terms != nullptr) {
      choose_on_terms(*token);
      continue;
    }
    engine_.requests().enqueue(request, best_resource(*token), request.priority);
    if (token->pauses > 0) request.station->suspend(request);
    world.observers.tell(&Observer::queued, request);
    if (request.state != Request::State::at_door) engine_.handover().let_go(*token);
  }
  choosing_.clear();
  return true;
}

// Those who are in a line already move over before a newcomer chooses.
void QueueChoice::choose_on_terms(Token& token) {
  for_each_need(token, [&](Request& part, const effect::Need& need) {
    if (!need.any || need.line == effect::Need::Line::common) return;
    part.terms->asked.roster->jockey();
    part.terms->progress.chosen = best_in_roster(part, token);
  });
  const auto& step = static_cast<const ServiceStep&>(*token.step);
  if (step.needs_length_to_queue()) step.name_and_draw(engine_, token);
  engine_.placement().enqueue(token);
}

Index QueueChoice::best_resource(const Token& token) const {
  Index best = none;
  std::pair<Prospect, double> best_prospect;
  for (const Index index : candidates_of(token)) {
    const auto prospect = prospect_at(*engine_.world().resources[index], token);
    if (prospect.first == Prospect::free) return index;
    if (best != none && prospect >= best_prospect) continue;
    best = index;
    best_prospect = prospect;
  }
  return best;
}

}  // namespace saltus::flow
