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
void Engine::request_servers(Token& token, const Step& step) {
  if (step.kind == Step::Kind::use) token.work = world_.duration(step.value, &token);
  token.wrap_up = step.wrap_up != none ? world_.duration(step.wrap_up, &token) : 0;
  const double priority = step.priority != none ? world_.number(step.priority, &token) : 0;
  const double units = step.units != none ? world_.whole(step.units, &token, 1) : 1;
  Request& request = begin_wait(token, step, units);
  if (step.any) {
    request.station = nullptr;
    request.priority = priority;
    token.doing = Token::Doing::choosing;
    choosing_.push_back(&token);
    return;
  }
  for (std::size_t i = 1; i < step.resources.size(); ++i) {
    Request& joint = world_.allocator.new_request(&token, request.holder, units);
    joint.since = request.since;
    joint.tiebreak = joint.serial = request.serial;
    request.join(joint);
    enqueue(joint, step.resources[i], priority);
  }
  enqueue(request, step.target, priority);
}

Request& Engine::begin_wait(Token& token, const Step& step, double units) {
  Token& entity = token.whole();
  Request& request = world_.allocator.new_request(&token, &entity, units);
  // One who was already waiting at the start has been in its first queue since it came.
  if (entity.backdated && (step.requests_servers() || step.kind == Step::Kind::take)) {
    if (world_.now() == 0) request.since = entity.arrived;
    entity.backdated = false;
  }
  if (step.patience != none) {
    const double end = request.since + world_.duration(step.patience, &token);
    world_.allocator.set_patience(request, end > world_.now() ? end : world_.now());
  }
  token.request = &request;
  token.doing = Token::Doing::waiting;
  return request;
}

void Engine::enqueue(Request& request, Index resource, double priority) {
  Resource& chosen = *world_.resources[resource];
  const bool by_length = chosen.rules().discipline == Discipline::shortest;
  chosen.enqueue(request, by_length ? owner_of(request).work : priority);
}

// The choice waits until all that is due has happened, so that it sees every server freed now.
void Engine::choose_resources() {
  std::erase_if(choosing_, [](const Token* s) { return s->doing != Token::Doing::choosing; });
  if (choosing_.size() > 1) {
    std::ranges::sort(choosing_, {}, [this](const Token* token) {
      const bool ranked =
          world_.plan.resources[token->step->target].rules.discipline == Discipline::priority;
      return std::pair(ranked ? token->request->priority : 0, token->request->serial);
    });
  }
  for (Token* token : choosing_) {
    if (token->doing != Token::Doing::choosing) continue;
    token->doing = Token::Doing::waiting;
    Request& request = *token->request;
    enqueue(request, best_resource(*token->step, request), request.priority);
    if (token->pauses > 0) request.station->suspend(request);
    if (request.state != Request::State::at_door) let_servers_go(*token);
  }
  choosing_.clear();
}

// The first that is free; else the shortest queue, of those that can serve it and have room.
Index Engine::best_resource(const Step& step, const Request& request) const {
  return std::ranges::min(step.resources, {}, [&](Index index) {
    const Resource& resource = *world_.resources[index];
    if (resource.units_wanted() + request.units <= resource.free()) {
      // Processor sharing always has a place, but is free only while a server is.
      const double sharing = resource.held() + resource.units_wanted() + 1 - resource.on_duty();
      return resource.sharing() != nullptr && sharing > 0 ? std::tuple(false, false, sharing - 1)
                                                          : std::tuple(false, false, -1.0);
    }
    const auto levels = resource.levels_once_allotted();
    const double queue = levels.queue + levels.at_door;
    return std::tuple(request.units > resource.max_capacity_ahead(),
                      queue >= resource.rules().waiting_room, queue);
  });
}

const Step* Engine::wait_for(Token& token, const Step& step) {
  if (step.kind == Step::Kind::wait_until) {
    Gate& gate = gates_[step.target];
    if (!gate.lets_straight_through(token)) {
      gate.enqueue(begin_wait(token, step, 1));
      return nullptr;
    }
    if (step.patience != none) world_.duration(step.patience, &token);
    return step.next;
  }
  const double amount = step.value != none ? world_.number(step.value, &token) : 1;
  if (amount < 0) world_.refuse(step.value, amount, "an amount that is not negative");
  Request& request = begin_wait(token, step, amount);
  queueing::Stock& stock = *world_.stocks[step.target];
  step.kind == Step::Kind::put ? stock.put(request) : stock.take(request);
  return nullptr;
}

void Engine::granted_specially(Token& token) {
  if (token.step->kind == Step::Kind::use) {
    token.doing = Token::Doing::serving;
    return start_work(token, slice_of(token), &call<&Engine::end_service>);
  }
  Request& request = *std::exchange(token.request, nullptr);
  if (token.step->kind == Step::Kind::seize) {
    Token& holder = token.whole();
    request.for_each_joint([&](Request& joint) {
      joint.owner = &holder;
      joint.next_held = std::exchange(holder.holdings, &joint);
    });
  } else {
    request.station->release(request);
  }
  make_ready(token, token.step->next);
}

// How long the token works before it is done or, under round robin, its turn is. The last slice
// takes up what rounding has left over.
double Engine::slice_of(const Token& token) {
  if (token.doing != Token::Doing::serving || token.role == Token::Role::server) {
    return token.work;
  }
  const double quantum = static_cast<const Resource*>(token.request->station)->rules().quantum;
  return token.work <= quantum * (1 + 1e-9) ? token.work : quantum;
}

void Engine::finished(Request& request) {
  Token& token = owner_of(request);
  token.action(token, this);
}

void Engine::end_service(Token& token) {
  const Step& step = *token.step;
  if (const double slice = slice_of(token); slice < token.work) {
    token.work -= slice;
    token.doing = Token::Doing::waiting;
    return static_cast<Resource*>(token.request->station)->requeue(*token.request);
  }
  token.doing = Token::Doing::nothing;
  if (log_) log_->ended(*token.request, "served");
  if (step.may_block || token.wrap_up > 0) return hand_over(token);
  release_requests(token);
  proceed(token, step.next);
}

void Engine::turned_away(Request& request, queueing::Refusal why) {
  Token& token = owner_of(request);
  const bool balks = why == queueing::Refusal::balked;
  if (log_) log_->ended(request, balks ? "balked" : "reneged");
  release_requests(token);
  let_servers_go(token);
  const Step* step = balks ? token.step->on_balk : token.step->on_renege;
  if (step == nullptr) {
    Token& entity = token.whole();
    const Step* const lap = leave_with_all(entity, balks ? Outcome::balked : Outcome::reneged);
    if (lap != nullptr) proceed(entity, lap);
  } else if (token.pauses > 0) {
    make_ready(token, step);
  } else {
    proceed(token, step);
  }
}

void Engine::release_requests(Token& token) {
  token.doing = Token::Doing::nothing;
  std::exchange(token.request, nullptr)->for_each_joint([this](Request& joint) {
    joint.station != nullptr ? joint.station->release(joint) : world_.allocator.recycle(joint);
  });
}

void Engine::release_holdings(Token& token, const Step& step) {
  Token& holder = token.whole();
  for (const Index resource : step.resources) {
    const bool released = release_latest(holder, resource);
    if (released && step.any) return;
    if (!released && (!step.any || resource == step.resources.back())) {
      world_.fail(step, fmt::format("entity {} is to release {}, but does not hold {}",
                                    holder.number, quote(world_.plan.resources[resource].name),
                                    step.any ? "it or any of the others" : "it"));
    }
  }
}

// A batch gives back what it seized as one, or else each member gives back its own.
bool Engine::release_latest(Token& holder, Index resource) {
  for (Request** link = &holder.holdings; *link != nullptr; link = &(*link)->next_held) {
    Request& request = **link;
    if (request.station != world_.resources[resource].get()) continue;
    *link = request.next_held;
    if (log_) log_->ended_alone(request, "served");
    request.station->release(request);
    return true;
  }
  bool released = false;
  for (Token* child = holder.children; child != nullptr; child = child->next) {
    if (child->doing == Token::Doing::carried) released |= release_latest(*child, resource);
  }
  return released;
}

}  // namespace saltus::flow
