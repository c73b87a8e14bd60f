#include "models/flow/events/checks/obstacles.hpp"

#include "queueing/roster.hpp"

namespace saltus::flow {
namespace {

// One who waits through more others than this is taken to be able to move.
constexpr int max_waits_in_a_chain = 50;

void collect_requests(const Token& token, std::vector<Request*>& requests) {
  if (token.requests_servers()) {
    token.request->for_each_joint([&](Request& joint) { requests.push_back(&joint); });
  }
  for (Request* held = token.holdings; held != nullptr; held = held->next_held) {
    requests.push_back(held);
  }
  for (const Token* child = token.children; child != nullptr; child = child->next) {
    collect_requests(*child, requests);
  }
}

}  // namespace

const Token& top_of(const Token& token) {
  const Token* top = &token;
  while (top->parent != nullptr) top = top->parent;
  return *top;
}

std::vector<Request*> requests_of(const Token& token) {
  std::vector<Request*> requests;
  collect_requests(token, requests);
  return requests;
}

Obstacles::Obstacles(const World& world, bool drained) : drained_(drained) {
  const Dependents& dependents = world.dependents;
  for (const auto& [token, repair] : dependents.repairs) repairs_[repair.machine] = token;
  if (dependents.awaited.empty()) return;
  world.tokens.for_each([&](const Token& token) {
    const auto found = dependents.awaited.find(&token);
    if (found != dependents.awaited.end()) spawned_[found->second->parent].push_back(&token);
  });
}

const Request* Obstacles::of(const Token& token, int depth) const {
  using enum Token::Doing;
  const bool may_give_up = drained_ ? token.step->patience != none : token.step->can_renege();
  if (token.doing == waiting && may_give_up) return nullptr;
  if (token.doing == forked) return of_branches(token, depth);
  if (token.pauses > 0) return of_paused(token, depth);
  const Request* found = nullptr;
  if (token.doing == riding) {
    found = of_another(owner_of(*token.request->terms->progress.job), depth);
  } else if (token.doing == awaiting) {
    for (const Token* child : spawned_.at(&token))
      found = found ? found : of_another(*child, depth);
  } else if (token.doing == waiting && token.requests_servers()) {
    // Those who are too few to be served together wait for others to come.
    const queueing::Line* const line = queueing::line_of(*token.request);
    if (line != nullptr && line->head() == nullptr) return nullptr;
    token.request->for_each_joint([&](const Request& joint) {
      if (!servable.contains(&joint)) found = &joint;
    });
  }
  return found;
}

const Request* Obstacles::of_another(const Token& token, int depth) const {
  const Token& top = top_of(token);
  return depth == max_waits_in_a_chain || cleared.contains(&top) ? nullptr : of(top, depth + 1);
}

// One branch that can move may take the entity away with it.
const Request* Obstacles::of_branches(const Token& token, int depth) const {
  const Request* found = nullptr;
  for (const Token* child = token.children; child != nullptr; child = child->next) {
    if (child->role != Token::Role::branch) continue;
    found = of(*child, depth);
    if (found == nullptr) break;
  }
  return found;
}

// What it has lost: its own request, or a holding of what it is part of.
const Request* Obstacles::of_paused(const Token& token, int depth) const {
  for (const Request* request : requests_of(token.whole())) {
    const Token& owner = owner_of(*request);
    if (&owner != &token && owner.role != Token::Role::entity && owner.role != Token::Role::carrier)
      continue;
    if (request->state == Request::State::preempted && !request->suspended &&
        !servable.contains(request))
      return request;
    for (const queueing::Machine* machine = request->machines; machine; machine = machine->next) {
      const auto repair = repairs_.find(machine);
      if (const Request* found =
              repair != repairs_.end() ? of_another(*repair->second, depth) : nullptr)
        return found;
    }
  }
  return nullptr;
}

}  // namespace saltus::flow
