#include "models/flow/events/queues/bulk.hpp"

#include <algorithm>
#include <vector>

#include "models/flow/events/steps/use.hpp"

namespace saltus::flow {

Token& Bulk::first_rider(const Request& job) {
  return owner_of(**std::ranges::find_if(job.terms->riders,
                                         [](const Request* rider) { return rider != nullptr; }));
}

void Bulk::begin(Request& job) {
  World& world = engine_.world();
  Token& first = owner_of(job);
  Token& servers = world.tokens.make(Token::Role::server);
  servers.step = first.step;
  servers.number = first.whole().number;
  servers.request = &job;
  servers.has_riders = true;
  servers.doing = Token::Doing::nothing;
  Handover::give_servers_to(servers);
  for (Request* rider : job.terms->riders) {
    Token& token = owner_of(*rider);
    static_cast<const UseStep*>(token.step)->meet_servers(engine_, token);
    if (&token == &first) servers.wrap_up = token.wrap_up;
    token.work = servers.work = first.work;
    token.wrap_up = 0;
    token.doing = Token::Doing::riding;
    world.observers.tell_jointly(&Observer::started, *rider);
  }
  world.observers.tell_jointly(&Observer::boarded, job);
  if (queueing::awaits_setup(job)) engine_.work().begin_setup(job, first);
  servers.doing = Token::Doing::serving;
  engine_.work().start(servers, servers.work, [](detail::Timer& timer, void* engine) {
    Engine::of(engine).bulk().finish_work(static_cast<Token&>(timer));
  });
}

// Each rider ends by an event of its own, since one may take another with it as it leaves.
void Bulk::finish_work(Token& servers) {
  servers.has_riders = false;
  servers.work = servers.wrap_up;
  Handover::block(servers, servers.step->as<effect::Service>()->may_block);
  const std::vector<Request*> riders = servers.request->terms->riders;
  for (Request* rider : riders) {
    if (rider == nullptr) continue;
    Token& token = owner_of(*rider);
    if (token.pauses == 0) {
      Work::start_timer(engine_.world(), token, 0, &UseStep::end_turn);
      continue;
    }
    engine_.world().observers.tell_jointly(&Observer::ended, *rider, Ending::served);
    engine_.requests().release(token);
    engine_.work().make_ready(token, token.step->next);
  }
}

void Bulk::end(Request& job) {
  Token& servers = owner_of(job);
  servers.has_riders ? engine_.handover().cut_short(servers) : engine_.handover().wrap_up(servers);
}

}  // namespace saltus::flow
