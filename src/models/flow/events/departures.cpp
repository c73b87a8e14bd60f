#include "models/flow/events/departures.hpp"

#include "models/flow/events/engine.hpp"

namespace saltus::flow {

Next Departures::leave(Token& token, Index outcome) {
  World& world = engine_.world();
  Token& whole = token.whole();
  whole.step = token.step;
  stop(whole, Ending::abandoned);
  engine_.requests().release_holdings(whole);
  if (whole.role == Token::Role::entity) {
    const FlowPlan& flow = world.plan.flows[whole.step->flow];
    const Step* const lap = flow.next_lap();
    world.observers.tell(&Observer::left, whole, outcome);
    note_stay(whole, outcome);
    if (Offspring::has_dependents(flow)) engine_.offspring().note_leaving(whole);
    count_out(world, whole, outcome, lap);
    if (lap == nullptr) return {};
    whole.step = lap;
    world.observers.tell(&Observer::arrived, whole);
    return {&whole, lap};
  }
  while (Token* member = whole.children) {
    whole.disown(*member);
    member->step = whole.step;
    if (const Next lap = leave(*member, outcome); lap.step != nullptr) {
      engine_.work().make_ready(*member, lap.step);
    }
  }
  world.tokens.recycle_whole(whole);
  return {};
}

void Departures::turn_away(Request& request, queueing::Refusal why) {
  Token& token = owner_of(request);
  const bool balks = why == queueing::Refusal::balked;
  engine_.world().observers.tell_jointly(&Observer::ended, request,
                                         balks ? Ending::balked : Ending::reneged);
  if (const auto* wait = token.step->as<effect::Wait>();
      wait != nullptr && wait->stock.first != none) {
    World& world = engine_.world();
    if (Statistics* period = world.period_at(request.since))
      ++period->stocks[world.stock_of(request)]->reneged;
  }
  engine_.requests().release(token);
  engine_.handover().let_go(token);
  const Step* const step = balks ? token.step->on_balk : token.step->on_renege;
  if (step == nullptr) {
    const Next lap = leave(token, balks ? Outcome::balked : Outcome::reneged);
    if (lap.step != nullptr) engine_.proceed(*lap.token, lap.step);
  } else if (token.pauses > 0) {
    engine_.work().make_ready(token, step);
  } else {
    engine_.proceed(token, step);
  }
}

void Departures::stop(Token& token, Ending ending) {
  engine_.handover().let_go(token);
  stop_branches(token, ending);
  engine_.work().abandon(token);
  if (token.doing == Token::Doing::batching || token.doing == Token::Doing::awaiting)
    token.step->abandon(engine_, token);
  if (token.request != nullptr) {
    engine_.world().observers.tell_jointly(&Observer::ended, *token.request, ending);
    engine_.requests().release(token);
  }
  token.doing = Token::Doing::nothing;
  token.pauses = 0;
  token.frozen = false;
}

void Departures::stop_branches(Token& token, Ending ending) {
  while (token.children != nullptr && token.children->is_or_was_branch()) {
    Token& branch = *token.children;
    stop(branch, ending);
    engine_.requests().release_holdings(branch);
    token.disown(branch);
    engine_.world().tokens.recycle(branch);
  }
}

// A stay, with its outcome, belongs to the period in which it began.
void Departures::note_stay(const Token& entity, Index outcome) {
  World& world = engine_.world();
  Statistics* const period = world.period_at(entity.arrived);
  if (period == nullptr) return;
  FlowStatistics& flow = period->flows[entity.step->flow];
  ++flow.outcomes[outcome];
  if (outcome == Outcome::completed) flow.times.add(world.now() - entity.arrived);
}

}  // namespace saltus::flow
