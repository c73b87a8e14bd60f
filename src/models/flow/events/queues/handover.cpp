#include "models/flow/events/queues/handover.hpp"

#include "models/flow/events/engine.hpp"

namespace saltus::flow {

// Follows the entity to where it next stops, to see whether there may be no room there.
const Step* Handover::keep_servers(Token& token, Token& servers) {
  const Step* step = token.step->next;
  for (int steps = 0; step->keeps_servers; ++steps) {
    if (steps == Engine::max_without_an_event) engine_.fail_standing_still();
    // Only an entity starts its next lap by itself.
    if (token.role != Token::Role::entity && step->as<effect::Exit>() != nullptr) break;
    step = engine_.take_step(token, *step).step;
  }
  step->can_block ? block_behind(token, servers) : wrap_up(servers);
  return step;
}

void Handover::begin_wrap_up(detail::Timer& timer, void* engine) {
  Engine::of(engine).handover().wrap_up(static_cast<Token&>(timer));
}

void Handover::wrap_up(Token& servers) {
  set_blocked(servers, false);
  if (servers.work == 0) return end(servers);
  // A wrap-up that is preempted needs no setup when it resumes.
  if (servers.request->terms != nullptr)
    servers.request->terms->asked.kind = queueing::Terms::no_kind;
  servers.doing = Token::Doing::serving;
  world_.observers.remark(servers,
                          [&] { return "wraps up for " + world_.describe_duration(servers.work); });
  engine_.work().start(servers, servers.work, &finish);
}

void Handover::finish(detail::Timer& timer, void* engine) {
  auto& servers = static_cast<Token&>(timer);
  set_blocked(servers, false);
  Engine::of(engine).handover().end(servers);
}

void Handover::cut_short(Token& servers) {
  engine_.work().abandon(servers);
  if (servers.has_riders) servers.work = 0;
  end(servers);
}

void Handover::end(Token& servers) {
  engine_.requests().release(servers);
  retire(world_, servers);
}

}  // namespace saltus::flow
