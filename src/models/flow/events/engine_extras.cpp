// The parts of the Engine that are kept out of its loop.
#include <algorithm>

#include "base/text.hpp"
#include "models/flow/events/engine.hpp"
#include "models/flow/events/steps/choose.hpp"

namespace saltus::flow {

Engine::Engine(const Plan& plan, const Replication& replication)
    : world_(plan, replication, *this) {}

void Engine::start(const Replication& replication) {
  is_observed_ = !world_.observers.empty();
  has_extras_ = is_observed_ || !world_.statistics.states.empty();
  states_.reserve(world_.plan.steps.size());
  for (const auto& step : world_.plan.steps) states_.push_back(step->start(*this, replication));
  arrivals_.start(replication, is_observed_ ? &arrive_observed : &arrive_alone);
  if (world_.calendar.keeps_ties()) world_.calendar.gather_ties();
}

void Engine::add_rule(InstantRule& rule, InstantRule::Stage stage) {
  (stage == InstantRule::Stage::before_allotment ? rules_before_ : rules_after_).push_back(&rule);
  has_extras_ = true;
}

void Engine::settle_with_extras() {
  queueing::Allocator& allocator = world_.allocator;
  for (int rounds = 0; !world_.calendar.anything_due(); ++rounds) {
    if (rounds == max_without_an_event) fail_standing_still();
    if (std::exchange(is_rule_due_, false)) {
      for (InstantRule* rule : rules_before_) rule->apply();
    } else if (!allocator.allot() && std::ranges::none_of(rules_after_, &InstantRule::apply) &&
               !allocator.turn_away()) {
      world_.observers.tell(&Observer::settled);
      return world_.statistics.states.update(
          world_.now(), [this](Index resource) { return world_.resources[resource]->present(); });
    }
  }
}

Next Engine::take_step(Token& token, const Step& step) {
  last_step_ = token.step = &step;
  token.doing = Token::Doing::nothing;
  world_.observers.tell(&Observer::reached, token);
  return step.perform(*this, token);
}

void Engine::proceed_observed(Token& first, const Step* step) {
  Next next{&first, step};
  for (int steps = 0; next.step != nullptr; ++steps) {
    if (steps > max_without_an_event) fail_standing_still();
    if (next.step->shortcut == Step::Shortcut::fixed_chances) {
      // This shortcut has drawn ahead, so it must be taken here as well.
      last_step_ = next.token->step = next.step;
      world_.observers.tell(&Observer::reached, *next.token);
      next.step = static_cast<const ChooseStep*>(next.step)->take_known_way(*this, *next.token);
    } else {
      next = take_step(*next.token, *next.step);
    }
  }
}

void Engine::arrive_observed(detail::Timer& timer, void* engine) {
  Engine& self = of(engine);
  World& world = self.world_;
  auto& source = static_cast<Source&>(timer);
  if (source.advance(world)) world.calendar.schedule_at(source, source.times.precise_due());
  Token& entity = self.arrivals_.enter(world, source, world.now());
  entity.step = source.flow.first;
  world.observers.tell(&Observer::arrived, entity);
  self.proceed_observed(entity, entity.step);
}

void Engine::paused(Request& request, bool lose_work) {
  work_.pause(request, lose_work);
  world_.observers.tell(&Observer::paused, request);
}

void Engine::resumed(Request& request) {
  work_.resume(request);
  world_.observers.tell(&Observer::resumed, request);
}

void Engine::admitted(Request& request) {
  world_.observers.tell_jointly(&Observer::admitted, request);
  handover_.let_go_soon(owner_of(request));
}

void Engine::finished(Request& request) {
  Token& token = owner_of(request);
  token.action(token, this);
}

void Engine::turned_away(Request& request, queueing::Refusal why) {
  departures_.turn_away(request, why);
}

void Engine::servers_changed(queueing::Station& resource) {
  world_.observers.tell(&Observer::servers_changed, resource.number);
}

void Engine::fail_standing_still() const {
  const char* const cause =
      "time stands still: things go on happening at this instant; look for a loop in which no time "
      "passes";
  const Plan& plan = world_.plan;
  for (const ResourcePlan& resource : plan.resources) {
    if (last_step_ == nullptr && resource.breakdowns) {
      world_.fail("resource " + quote(resource.name), resource.location, cause);
    }
  }
  world_.fail(last_step_ != nullptr ? *last_step_ : *plan.flows.front().first, cause);
}

}  // namespace saltus::flow
