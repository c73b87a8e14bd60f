#include <utility>

#include "models/flow/plan/paths.hpp"
#include "models/flow/events/engine.hpp"

namespace saltus::flow {
namespace {

void set_blocked(Strand& servers, bool blocked) {
  servers.claim->for_each_joint([blocked](Claim& joint) {
    static_cast<queueing::Resource*>(joint.station)->set_blocked(joint, blocked);
  });
}

// The strand that keeps the servers of a blocked one, now on its own; or null.
Strand* take_servers(Strand& strand) {
  Strand* const servers = strand.children;
  if (servers == nullptr || servers->role != Strand::Role::server) return nullptr;
  strand.disown(*servers);
  return servers;
}

}  // namespace

// The entity moves on, and a strand of their own stays with the servers.
void Engine::hand_over(Strand& strand) {
  Strand& servers = world_.new_strand(Strand::Role::server);
  servers.step = strand.step;
  servers.work = strand.wrap_up;
  servers.claim = std::exchange(strand.claim, nullptr);
  servers.claim->for_each_joint([&](Claim& joint) { joint.holder = joint.owner = &servers; });
  if (strand.step->may_block) return proceed_keeping(strand, servers);
  wrap_up(servers);
  proceed(strand, strand.step->next);
}

// Follows the entity to where it next stops, to see whether there may be no room there.
void Engine::proceed_keeping(Strand& strand, Strand& servers) {
  const Plan& plan = world_.plan;
  const Step* step = strand.step->next;
  for (int steps = 0; keeps_servers_through(plan, *step); ++steps) {
    if (steps == most_without_an_event) fail_standing_still();
    last_step_ = strand.step = step;
    if (step->kind != Step::Kind::leave) {
      step = decide(strand, *step);
    } else if (strand.role == Strand::Role::entity) {
      step = leave_with_all(strand, step->target);
    } else {
      break;
    }
  }
  if (!can_block(plan, *step)) {
    wrap_up(servers);
    return proceed(strand, step);
  }
  servers.doing = Strand::Doing::blocked;
  set_blocked(servers, true);
  strand.adopt(servers);
  proceed(strand, step);
}

void Engine::let_servers_go(Strand& strand) {
  if (Strand* servers = take_servers(strand)) wrap_up(*servers);
}

void Engine::admitted(Claim& claim) {
  if (Strand* servers = take_servers(owner_of(claim))) {
    start_timer(*servers, 0, &call<&Engine::wrap_up>);
  }
}

void Engine::wrap_up(Strand& servers) {
  const detail::Timer::Action end = [](detail::Timer& timer, void* engine) {
    auto& self = *static_cast<Engine*>(engine);
    auto& done = static_cast<Strand&>(timer);
    self.release_claims(done);
    done.pauses = 0;
    self.world_.recycle(done);
  };
  set_blocked(servers, false);
  if (servers.work == 0) return end(servers, this);
  servers.doing = Strand::Doing::serving;
  start_work(servers, servers.work, end);
}

}  // namespace saltus::flow
