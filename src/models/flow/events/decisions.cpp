#include <fmt/core.h>

#include <cmath>

#include "models/flow/events/engine.hpp"

namespace saltus::flow {

void Engine::settle_with_extras() {
  queueing::Allocator& allocator = world_.allocator;
  const auto pass = [this](Request& request) {
    Token& token = owner_of(request);
    release_requests(token);
    proceed(token, token.step->next);
  };
  for (int rounds = 0; !world_.calendar.anything_due(); ++rounds) {
    if (rounds == max_without_an_event) fail_standing_still();
    if (!choosing_.empty()) {
      choose_resources();
    } else if (!allocator.allot() && (gates_.empty() || !gates_.open(pass)) &&
               !allocator.turn_away()) {
      if (watcher_) watcher_->settled();
      return world_.states.update(world_.now(), world_.resources);
    }
  }
}

const Step* Engine::decide(Token& token, const Step& step) {
  token.doing = Token::Doing::nothing;
  switch (step.kind) {
    case Step::Kind::choose:
      return choose(token, step);
    case Step::Kind::set_attribute: {
      const double value = world_.evaluate(step.value, &token);
      if (!std::isfinite(value)) world_.refuse(step.value, value, "a finite number or a text");
      token.attributes[step.target] = value;
      return step.next;
    }
    case Step::Kind::set_variable:
      world_.variables[step.target].set(world_.now(), world_.number(step.value, &token));
      return step.next;
    case Step::Kind::record: {
      const double value = world_.number(step.value, &token);
      world_.records[step.target].add(value);
      if (watcher_) watcher_->recorded(step.target, value);
      return step.next;
    }
    case Step::Kind::release:
      release_holdings(token, step);
      return step.next;
    case Step::Kind::use:
    case Step::Kind::seize:
      request_servers(token, step);
      return nullptr;
    case Step::Kind::fork:
      fork(token, step);
      return nullptr;
    case Step::Kind::batch:
      gather(token, step);
      return nullptr;
    case Step::Kind::unbatch:
      if (token.role != Token::Role::carrier) return step.next;
      unbatch(token, step);
      return nullptr;
    default:
      return wait_for(token, step);
  }
}

// One random number serves all the chances, and is drawn whichever branch is taken.
const Step* Engine::choose(Token& token, const Step& step) {
  const double drawn = step.target != none ? choices_[step.target].draw() : 0;
  const Step* chosen = nullptr;
  double total = 0;
  for (const Step::Branch& branch : step.branches) {
    if (branch.chance != none) {
      const double chance = world_.evaluate(branch.chance, &token);
      if (!(chance >= 0 && chance <= 1)) world_.refuse(branch.chance, chance, "from 0 to 1");
      total += chance;
      if (chosen == nullptr && drawn < total) chosen = branch.first;
    } else if (chosen == nullptr &&
               (branch.condition == none || world_.number(branch.condition, &token) != 0)) {
      chosen = branch.first;
    }
  }
  if (total > 1 + 1e-9) {
    world_.fail(step, fmt::format("the chances add up to {:.6g}, which is more than 1", total));
  }
  return chosen != nullptr ? chosen : step.next;
}

}  // namespace saltus::flow
