#include "models/flow/events/departures.hpp"

#include "models/flow/events/engine.hpp"

namespace saltus::flow {

Next Departures::leave(Token& token, Index outcome) {
  World& world = engine_.world();
  Token& whole = token.whole();
  whole.step = token.step;
  drop_everything(whole);
  if (whole.role == Token::Role::entity) {
    const Step* const lap = world.plan.flows[whole.step->flow].next_lap();
    world.observers.tell(&Observer::left, whole, outcome);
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

// Ends what the token and its branches are doing, and gives back all that they have.
void Departures::drop_everything(Token& token) {
  World& world = engine_.world();
  engine_.handover().let_go(token);
  while (token.children != nullptr && token.children->is_or_was_branch()) {
    Token& branch = *token.children;
    drop_everything(branch);
    token.disown(branch);
    world.tokens.recycle(branch);
  }
  engine_.work().abandon(token);
  if (token.request != nullptr) {
    world.observers.tell_jointly(&Observer::ended, *token.request, Ending::abandoned);
    engine_.requests().release(token);
  }
  engine_.requests().release_holdings(token);
  token.doing = Token::Doing::nothing;
  token.pauses = 0;
  token.frozen = false;
}

}  // namespace saltus::flow
