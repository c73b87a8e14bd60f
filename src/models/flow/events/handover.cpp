#include <utility>

#include "models/flow/events/engine.hpp"
#include "models/flow/plan/paths.hpp"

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

// The entity moves on, and a token of their own stays with the servers.
void Engine::hand_over(Token& token) {
  Token& servers = world_.new_token(Token::Role::server);
  servers.step = token.step;
  servers.work = token.wrap_up;
  servers.request = std::exchange(token.request, nullptr);
  servers.request->for_each_joint([&](Request& joint) { joint.holder = joint.owner = &servers; });
  if (token.step->may_block) return proceed_keeping(token, servers);
  wrap_up(servers);
  proceed(token, token.step->next);
}

// Follows the entity to where it next stops, to see whether there may be no room there.
void Engine::proceed_keeping(Token& token, Token& servers) {
  const Plan& plan = world_.plan;
  const Step* step = token.step->next;
  for (int steps = 0; keeps_servers_through(plan, *step); ++steps) {
    if (steps == max_without_an_event) fail_standing_still();
    last_step_ = token.step = step;
    if (step->kind != Step::Kind::leave) {
      step = decide(token, *step);
    } else if (token.role == Token::Role::entity) {
      step = leave_with_all(token, step->target);
    } else {
      break;
    }
  }
  if (!can_block(plan, *step)) {
    wrap_up(servers);
    return proceed(token, step);
  }
  servers.doing = Token::Doing::blocked;
  set_blocked(servers, true);
  token.adopt(servers);
  proceed(token, step);
}

void Engine::let_servers_go(Token& token) {
  if (Token* servers = take_servers(token)) wrap_up(*servers);
}

void Engine::admitted(Request& request) {
  if (Token* servers = take_servers(owner_of(request))) {
    start_timer(*servers, 0, &call<&Engine::wrap_up>);
  }
}

void Engine::wrap_up(Token& servers) {
  const detail::Timer::Action end = [](detail::Timer& timer, void* engine) {
    auto& self = *static_cast<Engine*>(engine);
    auto& done = static_cast<Token&>(timer);
    self.release_requests(done);
    done.pauses = 0;
    self.world_.recycle(done);
  };
  set_blocked(servers, false);
  if (servers.work == 0) return end(servers, this);
  servers.doing = Token::Doing::serving;
  start_work(servers, servers.work, end);
}

}  // namespace saltus::flow
