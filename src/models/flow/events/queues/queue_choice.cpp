#include "models/flow/events/queues/queue_choice.hpp"

#include <algorithm>
#include <bit>
#include <cstddef>
#include <utility>

#include "models/flow/events/queues/placement.hpp"
#include "models/flow/events/steps/service.hpp"
#include "queueing/choice.hpp"

namespace saltus::flow {
namespace {

using queueing::OwnUnits;
using queueing::Prospect;

const std::vector<Index>& candidates_of(const Token& token) {
  return token.step->as<effect::Service>()->resources;
}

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

[[gnu::noinline]] OwnUnits own_units(const queueing::Resource& resource, const Token& token) {
  OwnUnits own;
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

auto own_units_of(const Token& token) {
  const bool has_none =
      token.holdings == nullptr && token.parent == nullptr && token.children == nullptr;
  return [&token, has_none](const queueing::Resource& resource) {
    return has_none ? OwnUnits() : own_units(resource, token);
  };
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
  engine_.world().allocator.allot_foremost();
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

void QueueChoice::choose_on_terms(Token& token) {
  for_each_need(token, [&](Request& part, const effect::Need& need) {
    if (!need.any || need.line == effect::Need::Line::common) return;
    part.terms->progress.chosen = queueing::best_in_roster(part, own_units_of(token));
  });
  const auto& step = static_cast<const ServiceStep&>(*token.step);
  if (step.needs_length_to_queue()) step.name_and_draw(engine_, token);
  engine_.placement().enqueue(token);
}

[[gnu::flatten]] Index QueueChoice::best_resource(const Token& token) const {
  // Which of them has a server to spare is a toss-up, so a few are looked at without a branch.
  constexpr std::size_t at_a_time = 8;
  const auto& resources = engine_.world().resources;
  const std::vector<Index>& candidates = candidates_of(token);
  const double units = token.request->units;
  for (std::size_t first = 0; first < candidates.size(); first += at_a_time) {
    unsigned spare = 0;
    for (std::size_t i = std::min(first + at_a_time, candidates.size()); i-- > first;)
      spare = 2 * spare + (queueing::has_spare(*resources[candidates[i]], units) ? 1 : 0);
    for (; spare != 0; spare &= spare - 1) {
      const Index index = candidates[first + static_cast<std::size_t>(std::countr_zero(spare))];
      if (queueing::is_free_for(*resources[index], units)) return index;
    }
  }
  return shortest_queue(token);
}

[[gnu::flatten, gnu::noinline]] Index QueueChoice::shortest_queue(const Token& token) const {
  const auto& resources = engine_.world().resources;
  const double units = token.request->units;
  Index best = none;
  std::pair<Prospect, double> best_prospect;
  for (const Index index : candidates_of(token)) {
    const auto prospect = queueing::prospect_at(*resources[index], units, own_units_of(token));
    if (best != none && prospect >= best_prospect) continue;
    best = index;
    best_prospect = prospect;
  }
  return best;
}

}  // namespace saltus::flow
