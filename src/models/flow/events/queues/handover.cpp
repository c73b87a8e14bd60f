#include "models/flow/events/queues/handover.hpp"

#include <utility>

#include "models/flow/events/engine.hpp"

namespace saltus::flow {
namespace {

void set_blocked(Token& servers, bool blocked) {
  servers.request->for_each_joint([blocked](Request& joint) {
    static_cast<queueing::Resource*>(joint.station)->set_blocked(joint, blocked);
  });
}

// The token that keeps the servers of a blocked one, now on its own; or null.
Token* take_servers(Token& token) {
  Token* const servers = token.children;
  if (servers == nullptr || servers->role != Token::Role::server) return nullptr;
  token.disown(*servers);
  return servers;
}

}  // namespace

void Handover::part(Token& token, bool may_block) {
  Token& servers = engine_.world().tokens.make(Token::Role::server);
  servers.step = token.step;
  servers.number = token.whole().number;
  servers.work = token.wrap_up;
  servers.request = std::exchange(token.request, nullptr);
  give_servers_to(servers);
  if (may_block) return proceed_keeping(token, servers);
  wrap_up(servers);
  engine_.proceed(token, token.step->next);
}

void Handover::give_servers_to(Token& servers) {
  servers.request->for_each_joint([&](Request& joint) {
    joint.owner = &servers;
    queueing::Resource::of(joint).hand_over(joint, &servers);
  });
}

void Handover::block(Token& servers, bool is_blocked) {
  servers.doing = Token::Doing::blocked;
  set_blocked(servers, is_blocked);
}

// Follows the entity to where it next stops, to see whether there may be no room there.
void Handover::proceed_keeping(Token& token, Token& servers) {
  const Step* step = token.step->next;
  for (int steps = 0; step->keeps_servers; ++steps) {
    if (steps == Engine::max_without_an_event) engine_.fail_standing_still();
    // Only an entity starts its next lap by itself.
    if (token.role != Token::Role::entity && step->as<effect::Exit>() != nullptr) break;
    step = engine_.take_step(token, *step).step;
  }
  if (step->can_block) {
    block(servers, true);
    token.adopt(servers);
  } else {
    wrap_up(servers);
  }
  engine_.proceed(token, step);
}

void Handover::let_go(Token& token) {
  if (Token* servers = take_servers(token)) wrap_up(*servers);
}

void Handover::let_go_soon(Token& token) {
  Token* const servers = take_servers(token);
  if (servers == nullptr) return;
  Work::start_timer(engine_.world(), *servers, 0, [](detail::Timer& timer, void* engine) {
    Engine::of(engine).handover().wrap_up(static_cast<Token&>(timer));
  });
}

void Handover::wrap_up(Token& servers) {
  set_blocked(servers, false);
  if (servers.work == 0) return end(servers);
  // A wrap-up that is preempted needs no setup when it resumes.
  if (servers.request->terms != nullptr)
    servers.request->terms->asked.kind = queueing::Terms::no_kind;
  const World& world = engine_.world();
  servers.doing = Token::Doing::serving;
  world.observers.remark(servers,
                         [&] { return "wraps up for " + world.describe_duration(servers.work); });
  engine_.work().start(servers, servers.work, [](detail::Timer& timer, void* engine) {
    Engine::of(engine).handover().end(static_cast<Token&>(timer));
  });
}

void Handover::cut_short(Token& servers) {
  engine_.work().abandon(servers);
  if (servers.has_riders) servers.work = 0;
  end(servers);
}

void Handover::end(Token& servers) {
  engine_.requests().release(servers);
  servers.pauses = 0;
  engine_.world().tokens.recycle(servers);
}

}  // namespace saltus::flow
