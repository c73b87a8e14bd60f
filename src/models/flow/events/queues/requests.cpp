#include "models/flow/events/queues/requests.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/rounding.hpp"
#include "models/flow/events/queues/condition_queues.hpp"

namespace saltus::flow {

void Requests::watch_for_reneging(const Step& step) {
  reneging_.resize(world_.plan.steps.size());
  reneging_[step.number] = engine_.shared<ConditionQueues>()
                               ->add(step.renege_if, ConditionQueue::Purpose::to_renege)
                               .get();
}

void Requests::tell_waiting_branches(Token& token) {
  if (token.doing == Token::Doing::waiting) {
    token.step->attributes_changed(engine_, token);
    if (token.step->renege_if != none) reneging_[token.step->number]->ask_all_again();
  }
  for (Token* child = token.children; child != nullptr; child = child->next) {
    if (child->role == Token::Role::branch) tell_waiting_branches(*child);
  }
}

Request& Requests::begin_wait(Token& token, double units, Backdating backdating) {
  Token& entity = token.whole();
  Request& request = world_.allocator.new_request(&token, &entity, units);
  // One who was already waiting at the start has been in its first queue since it came.
  if (entity.backdated && backdating == Backdating::yes) {
    if (world_.now() == 0) request.since = entity.arrived;
    entity.backdated = false;
  }
  if (token.step->patience != none) {
    const double patience = world_.duration(token.step->patience, &token);
    world_.allocator.set_patience(request,
                                  std::max(0.0, patience - (world_.now() - request.since)));
  }
  if (token.step->renege_if != none) reneging_[token.step->number]->watch(request);
  token.request = &request;
  token.doing = Token::Doing::waiting;
  return request;
}

double Requests::tie_deadline(double deadline) {
  const double width = rounding_tolerance * std::max(std::abs(deadline), world_.now());
  const auto near = deadlines_.lower_bound(deadline - width);
  if (near != deadlines_.end() && *near <= deadline + width) return *near;
  if (deadlines_.size() >= max_deadlines_) forget_past_deadlines();
  deadlines_.insert(deadline);
  return deadline;
}

void Requests::forget_past_deadlines() {
  std::set<double> in_use;
  const auto note = [&](const Request* request) {
    if (request != nullptr && deadlines_.contains(request->priority))
      in_use.insert(request->priority);
  };
  std::size_t tokens = 0;
  world_.tokens.for_each([&](const Token& token) {
    note(token.request);
    for (const Request* held = token.holdings; held != nullptr; held = held->next_held) note(held);
    ++tokens;
  });
  deadlines_ = std::move(in_use);
  max_deadlines_ = std::max(max_deadlines_, deadlines_.size() + tokens + 64);
}

void Requests::enqueue(Request& request, Index resource, double priority) {
  queueing::Resource& chosen = *world_.resources[resource];
  const bool by_length = chosen.rules().discipline == queueing::Discipline::shortest;
  chosen.enqueue(request, by_length ? owner_of(request).work : priority);
}

void Requests::release(Token& token) {
  world_.observers.tell_jointly(&Observer::released, *token.request);
  token.doing = Token::Doing::nothing;
  std::exchange(token.request, nullptr)->for_each_joint([this](Request& joint) {
    if (joint.station != nullptr) return joint.station->release(joint);
    world_.allocator.drop_terms(joint);
    world_.allocator.recycle(joint);
  });
}

void Requests::pass_holdings(Token& branch, Token& parent) {
  for (Request** link = &parent.holdings; branch.holdings != nullptr; link = &(*link)->next_held) {
    if (*link != nullptr && (*link)->serial > branch.holdings->serial) continue;
    Request* const passed = std::exchange(branch.holdings, branch.holdings->next_held);
    passed->next_held = std::exchange(*link, passed);
  }
}

bool Requests::release_one_of(Token& token, std::span<const Member> resources) {
  for (Token* holder = &token; !release_own(*holder, resources); holder = holder->parent) {
    if (holder->role == Token::Role::branch) continue;
    for (Token* branch = &token; branch != holder; branch = branch->parent) {
      if (release_from_branches(*branch->parent, resources)) return true;
    }
    return false;
  }
  return true;
}

bool Requests::release_own(Token& holder, std::span<const Member> resources) {
  return std::ranges::any_of(
      resources, [&](const Member& resource) { return release_latest(holder, resource); });
}

bool Requests::release_from_branches(Token& parent, std::span<const Member> resources) {
  for (Token* child = parent.children; child != nullptr; child = child->next) {
    if (!child->is_or_was_branch()) continue;
    if (release_own(*child, resources) || release_from_branches(*child, resources)) return true;
  }
  return false;
}

// A batch gives back what it seized as one, or else each member gives back its own.
bool Requests::release_latest(Token& holder, const Member& resource) {
  for (Request** link = &holder.holdings; *link != nullptr; link = &(*link)->next_held) {
    if (!resource.contains(World::resource_of(**link))) continue;
    release_held(*link);
    return true;
  }
  bool released = false;
  for (Token* child = holder.children; child != nullptr; child = child->next) {
    if (child->doing == Token::Doing::carried) released |= release_latest(*child, resource);
  }
  return released;
}

void Requests::release_holdings(Token& holder) {
  while (holder.holdings != nullptr) release_held(holder.holdings);
}

void Requests::release_seized_with(Request& request, Ending ending) {
  release_by_serial(owner_of(request), request.serial, ending);
}

void Requests::release_by_serial(Token& holder, std::uint64_t serial, Ending ending) {
  for (Request** link = &holder.holdings; *link != nullptr;) {
    if ((*link)->serial == serial) {
      release_held(*link, ending);
    } else {
      link = &(*link)->next_held;
    }
  }
  for (Token* child = holder.children; child != nullptr; child = child->next) {
    if (child->is_or_was_branch()) release_by_serial(*child, serial, ending);
  }
}

// `link` is its place in a list of holdings.
void Requests::release_held(Request*& link, Ending ending) {
  Request& request = *std::exchange(link, link->next_held);
  world_.observers.tell(&Observer::ended, request, ending);
  world_.observers.tell(&Observer::released, request);
  request.station->release(request);
}

}  // namespace saltus::flow
