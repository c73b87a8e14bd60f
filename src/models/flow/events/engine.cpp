// What nearly every event needs. Observed replications never come this way, so it has no code for
// them.
#include "models/flow/events/engine.hpp"

#include <utility>

#include "models/flow/events/steps/choose.hpp"
#include "models/flow/events/steps/delay.hpp"
#include "models/flow/events/steps/leave.hpp"
#include "models/flow/events/steps/use.hpp"

namespace saltus::flow {

Stop Engine::run(double until, std::uint64_t max_events) {
  const bool to_the_end = until == unlimited;
  if (has_extras_ && world_.calendar.events() == 0) settle_with_extras();
  if (has_ended_) return Stop::condition;
  if (to_the_end && idle_check_.is_over(world_)) return Stop::drained;
  const bool may_idle =
      to_the_end && (world_.allocator.background_timers() > 0 || world_.plan.has_pauses);
  if (may_idle || has_extras_ || world_.calendar.keeps_ties())
    return run_carefully(until, max_events, may_idle);
  return run_simply(until, max_events);
}

// All that the commonest events need is inlined into each of these two loops.
[[gnu::flatten, gnu::noinline]] Stop Engine::run_simply(double until, std::uint64_t max_events) {
  return world_.calendar.run(until, max_events,
                             [this](detail::Timer& timer) -> std::optional<Stop> {
                               fire(timer);
                               if (world_.allocator.unsettled()) settle();
                               return std::nullopt;
                             });
}

[[gnu::flatten, gnu::noinline]] Stop Engine::run_carefully(double until, std::uint64_t max_events,
                                                           bool may_idle) {
  return world_.calendar.run(until, max_events, [&](detail::Timer& timer) -> std::optional<Stop> {
    if (has_extras_) {
      fire_with_extras(timer);
      if (has_ended_) return Stop::condition;
    } else {
      fire(timer);
      settle();
    }
    if (world_.calendar.keeps_ties()) world_.calendar.gather_ties();
    if (may_idle && idle_check_.is_over(world_)) return Stop::drained;
    return std::nullopt;
  });
}

inline void Engine::fire(detail::Timer& timer) {
  if (timer.action == &end_plain_service) {
    end_plain_service(timer, this);
  } else if (timer.action == &arrive_alone) {
    arrive_alone(timer, this);
  } else if (timer.action == &finish_step) {
    finish_step(timer, this);
  } else {
    timer.action(timer, this);
  }
}

inline void Engine::settle() {
  queueing::Allocator& allocator = world_.allocator;
  for (int rounds = 0; allocator.unsettled() && !world_.calendar.anything_due(); ++rounds) {
    if (allocator.allot([this](Request& request) { begin_service(owner_of(request)); })) continue;
    if (rounds >= max_without_an_event) fail_standing_still();
    allocator.turn_away();
  }
}

void Engine::arrive_alone(detail::Timer& timer, void* engine) {
  Engine& self = of(engine);
  World& world = self.world_;
  auto& source = static_cast<Source&>(timer);
  if (source.advance(world)) world.calendar.schedule_at(source, source.times.precise_due());
  self.proceed_unobserved(self.arrivals_.enter(world, source, world.now()), source.flow.first);
}

void Engine::finish_step(detail::Timer& timer, void* engine) {
  auto& token = static_cast<Token&>(timer);
  of(engine).proceed(token, token.step->next);
}

void Engine::proceed(Token& token, const Step* step) {
  if (is_observed_) [[unlikely]] {
    return proceed_observed(token, step);
  }
  proceed_unobserved(token, step);
}

// A shortcut does just what the step's `perform` would, without telling observers.
void Engine::proceed_unobserved(Token& first, const Step* step) {
  using enum Step::Shortcut;
  Token* token = &first;
  for (int steps = 0;; ++steps) {
    last_step_ = token->step = step;
    if (step->shortcut == plain_use)
      return static_cast<const UseStep*>(step)->enqueue_plainly(world_, *token);
    if (step->shortcut == delay) return static_cast<const DelayStep*>(step)->begin(world_, *token);
    if (step->shortcut == leave && static_cast<const LeaveStep*>(step)->is_simple_for(*token)) {
      step = static_cast<const LeaveStep*>(step)->leave_simply(world_, *token);
    } else if (step->shortcut == fixed_chances) {
      step = static_cast<const ChooseStep*>(step)->take_known_way(*this);
    } else {
      token->doing = Token::Doing::nothing;
      const Next next = step->perform(*this, *token);
      token = next.token;
      step = next.step;
    }
    if (step == nullptr) return;
    if (steps == max_without_an_event) fail_standing_still();
  }
}

void Engine::granted(Request& request) {
  Token& token = owner_of(request);
  is_observed_ ? token.step->granted(*this, token) : begin_service(token);
}

inline void Engine::begin_service(Token& token) {
  if (token.step->shortcut != Step::Shortcut::plain_use) return token.step->granted(*this, token);
  token.doing = Token::Doing::serving;
  Work::start_timer(world_, token, token.work, &end_plain_service);
}

void Engine::end_plain_service(detail::Timer& timer, void* engine) {
  Engine& self = of(engine);
  auto& token = static_cast<Token&>(timer);
  Request& request = *std::exchange(token.request, nullptr);
  auto& resource = static_cast<queueing::Resource&>(*request.station);
  bool has_queue = false;
  if (self.has_extras_) [[unlikely]] {
    resource.release(request);
  } else {
    has_queue = resource.release_ahead(request);
  }
  self.proceed_unobserved(token, token.step->next);
  if (!has_queue) return;
  self.world_.allocator.follow_up(resource,
                                  [&self](Request& next) { self.begin_service(owner_of(next)); });
}

}  // namespace saltus::flow
