#include <fmt/core.h>

#include <algorithm>
#include <tuple>
#include <utility>

#include "base/text.hpp"
#include "models/flow/events/engine.hpp"

namespace saltus::flow {

using queueing::Discipline;
using queueing::Resource;

// All that the step draws is drawn here, whether or not it comes to be needed.
void Engine::claim_servers(Strand& strand, const Step& step) {
  if (step.kind == Step::Kind::use) strand.work = world_.duration(step.value, &strand);
  strand.wrap_up = step.wrap_up != none ? world_.duration(step.wrap_up, &strand) : 0;
  const double priority = step.priority != none ? world_.number(step.priority, &strand) : 0;
  const double units = step.units != none ? world_.whole(step.units, &strand, 1) : 1;
  Claim& claim = begin_wait(strand, step, units);
  if (step.any) {
    claim.station = nullptr;
    claim.priority = priority;
    strand.doing = Strand::Doing::choosing;
    choosing_.push_back(&strand);
    return;
  }
  for (std::size_t i = 1; i < step.resources.size(); ++i) {
    Claim& joint = world_.allocator.new_claim(&strand, claim.holder, units);
    joint.since = claim.since;
    joint.tiebreak = joint.serial = claim.serial;
    claim.join(joint);
    request(joint, step.resources[i], priority);
  }
  request(claim, step.target, priority);
}

Claim& Engine::begin_wait(Strand& strand, const Step& step, double units) {
  Strand& entity = strand.whole();
  Claim& claim = world_.allocator.new_claim(&strand, &entity, units);
  // One who was already waiting at the start has been in its first queue since it came.
  if (entity.backdated && (step.claims_servers() || step.kind == Step::Kind::take)) {
    if (world_.now() == 0) claim.since = entity.arrived;
    entity.backdated = false;
  }
  if (step.patience != none) {
    const double end = claim.since + world_.duration(step.patience, &strand);
    world_.allocator.set_patience(claim, end > world_.now() ? end : world_.now());
  }
  strand.claim = &claim;
  strand.doing = Strand::Doing::waiting;
  return claim;
}

void Engine::request(Claim& claim, Index resource, double priority) {
  Resource& chosen = *world_.resources[resource];
  const bool by_length = chosen.rules().discipline == Discipline::shortest;
  chosen.request(claim, by_length ? owner_of(claim).work : priority);
}

// The choice waits until all that is due has happened, so that it sees every server freed now.
void Engine::choose_resources() {
  std::erase_if(choosing_, [](const Strand* s) { return s->doing != Strand::Doing::choosing; });
  if (choosing_.size() > 1) {
    std::ranges::sort(choosing_, {}, [this](const Strand* strand) {
      const bool ranked =
          world_.plan.resources[strand->step->target].rules.discipline == Discipline::priority;
      return std::pair(ranked ? strand->claim->priority : 0, strand->claim->serial);
    });
  }
  for (Strand* strand : choosing_) {
    if (strand->doing != Strand::Doing::choosing) continue;
    strand->doing = Strand::Doing::waiting;
    Claim& claim = *strand->claim;
    request(claim, best_resource(*strand->step, claim), claim.priority);
    if (strand->pauses > 0) claim.station->suspend(claim);
    if (claim.state != Claim::State::at_door) let_servers_go(*strand);
  }
  choosing_.clear();
}

// The first that is free; else the shortest queue, of those that can serve it and have room.
Index Engine::best_resource(const Step& step, const Claim& claim) const {
  return std::ranges::min(step.resources, {}, [&](Index index) {
    const Resource& resource = *world_.resources[index];
    if (resource.units_wanted() + claim.units <= resource.free()) {
      // Processor sharing always has a place, but is free only while a server is.
      const double sharing = resource.held() + resource.units_wanted() + 1 - resource.on_duty();
      return resource.sharing() != nullptr && sharing > 0 ? std::tuple(false, false, sharing - 1)
                                                          : std::tuple(false, false, -1.0);
    }
    const auto levels = resource.levels_once_allotted();
    const double queue = levels.queue + levels.at_door;
    return std::tuple(claim.units > resource.most_capacity_ahead(),
                      queue >= resource.rules().waiting_room, queue);
  });
}

const Step* Engine::wait_for(Strand& strand, const Step& step) {
  if (step.kind == Step::Kind::wait_until) {
    Gate& gate = gates_[step.target];
    if (!gate.lets_straight_through(strand)) {
      gate.request(begin_wait(strand, step, 1));
      return nullptr;
    }
    if (step.patience != none) world_.duration(step.patience, &strand);
    return step.next;
  }
  const double amount = step.value != none ? world_.number(step.value, &strand) : 1;
  if (amount < 0) world_.refuse(step.value, amount, "an amount that is not negative");
  Claim& claim = begin_wait(strand, step, amount);
  queueing::Stock& stock = *world_.stocks[step.target];
  step.kind == Step::Kind::put ? stock.put(claim) : stock.take(claim);
  return nullptr;
}

void Engine::granted_specially(Strand& strand) {
  if (strand.step->kind == Step::Kind::use) {
    strand.doing = Strand::Doing::serving;
    return start_work(strand, slice_of(strand), &call<&Engine::end_service>);
  }
  Claim& claim = *std::exchange(strand.claim, nullptr);
  if (strand.step->kind == Step::Kind::seize) {
    Strand& holder = strand.whole();
    claim.for_each_joint([&](Claim& joint) {
      joint.owner = &holder;
      joint.next_held = std::exchange(holder.holdings, &joint);
    });
  } else {
    claim.station->release(claim);
  }
  make_ready(strand, strand.step->next);
}

// How long the strand works before it is done or, under round robin, its turn is. The last slice
// takes up what rounding has left over.
double Engine::slice_of(const Strand& strand) {
  if (strand.doing != Strand::Doing::serving || strand.role == Strand::Role::server) {
    return strand.work;
  }
  const double quantum = static_cast<const Resource*>(strand.claim->station)->rules().quantum;
  return strand.work <= quantum * (1 + 1e-9) ? strand.work : quantum;
}

void Engine::finished(Claim& claim) {
  Strand& strand = owner_of(claim);
  strand.action(strand, this);
}

void Engine::end_service(Strand& strand) {
  const Step& step = *strand.step;
  if (const double slice = slice_of(strand); slice < strand.work) {
    strand.work -= slice;
    strand.doing = Strand::Doing::waiting;
    return static_cast<Resource*>(strand.claim->station)->requeue(*strand.claim);
  }
  strand.doing = Strand::Doing::nothing;
  if (log_) log_->ended(*strand.claim, "served");
  if (step.may_block || strand.wrap_up > 0) return hand_over(strand);
  release_claims(strand);
  proceed(strand, step.next);
}

void Engine::turned_away(Claim& claim, queueing::Refusal why) {
  Strand& strand = owner_of(claim);
  const bool balks = why == queueing::Refusal::balked;
  if (log_) log_->ended(claim, balks ? "balked" : "reneged");
  release_claims(strand);
  let_servers_go(strand);
  const Step* step = balks ? strand.step->on_balk : strand.step->on_renege;
  if (step == nullptr) {
    Strand& entity = strand.whole();
    const Step* const lap = leave_with_all(entity, balks ? Outcome::balked : Outcome::reneged);
    if (lap != nullptr) proceed(entity, lap);
  } else if (strand.pauses > 0) {
    make_ready(strand, step);
  } else {
    proceed(strand, step);
  }
}

void Engine::release_claims(Strand& strand) {
  strand.doing = Strand::Doing::nothing;
  std::exchange(strand.claim, nullptr)->for_each_joint([this](Claim& joint) {
    joint.station != nullptr ? joint.station->release(joint) : world_.allocator.recycle(joint);
  });
}

void Engine::release_holdings(Strand& strand, const Step& step) {
  Strand& holder = strand.whole();
  for (const Index resource : step.resources) {
    const bool released = release_latest(holder, resource);
    if (released && step.any) return;
    if (!released && (!step.any || resource == step.resources.back())) {
      world_.fail(step,
                  fmt::format("entity {} is to release {}, but does not hold {}", holder.number,
                              quote(world_.plan.resources[resource].name),
                              step.any ? "it or any of the others" : "it"));
    }
  }
}

// A batch gives back what it seized as one, or else each member gives back its own.
bool Engine::release_latest(Strand& holder, Index resource) {
  for (Claim** link = &holder.holdings; *link != nullptr; link = &(*link)->next_held) {
    Claim& claim = **link;
    if (claim.station != world_.resources[resource].get()) continue;
    *link = claim.next_held;
    if (log_) log_->ended_alone(claim, "served");
    claim.station->release(claim);
    return true;
  }
  bool released = false;
  for (Strand* child = holder.children; child != nullptr; child = child->next) {
    if (child->doing == Strand::Doing::carried) released |= release_latest(*child, resource);
  }
  return released;
}

}  // namespace saltus::flow
