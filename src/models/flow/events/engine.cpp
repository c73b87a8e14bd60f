// What nearly every event needs. These are shortcuts: each does just what a timer's action or a
// step's `perform` would. Observed replications never take them, so they tell observers nothing.
#include "models/flow/events/engine.hpp"

#include <utility>

#include "models/flow/events/queues/queue_choice.hpp"
#include "models/flow/events/steps/choose.hpp"
#include "models/flow/events/steps/delay.hpp"
#include "models/flow/events/steps/leave.hpp"
#include "models/flow/events/steps/use.hpp"

namespace saltus::flow {
namespace {

using queueing::Resource;
using Shortcut = Step::Shortcut;

bool is_at_plain_use(const detail::Timer& timer) {
  return static_cast<const Token&>(timer).step->shortcut == Shortcut::plain_use;
}

// Gives the resource, if its allotment is left to the caller.
Resource* release_ahead(Token& token) {
  Request& request = *std::exchange(token.request, nullptr);
  Resource& resource = Resource::of(request);
  return resource.release_ahead(request) ? &resource : nullptr;
}

// Whether one who starts at this instant can do without a timer for its patience. Where ties are
// kept, even a cancelled timer has a say in how they are rounded.
bool can_spare_timer(const queueing::EventCalendar& calendar, double patience) {
  return patience == unlimited ||
         (!calendar.keeps_ties() && calendar.snap(calendar.now() + patience) > calendar.now());
}

}  // namespace

Stop Engine::run(double until, std::uint64_t max_events) {
  const bool to_the_end = until == unlimited;
  if ((has_extras_ || !is_settled()) && world_.calendar.events() == 0) settle_with_extras();
  if (has_ended_) return Stop::condition;
  if (to_the_end && idle_check_.is_over(world_)) return Stop::drained;
  const bool may_idle =
      to_the_end && (world_.allocator.background_timers() > 0 || world_.plan.has_pauses);
  return has_extras_ ? run_events<true>(until, max_events, may_idle)
                     : run_events<false>(until, max_events, may_idle);
}

// All that the commonest events need is inlined into this loop.
template <bool has_extras>
Stop Engine::run_events(double until, std::uint64_t max_events, bool may_idle) {
  queueing::EventCalendar& calendar = world_.calendar;
  const bool needs_care = may_idle || calendar.keeps_ties();
  return calendar.run(until, max_events, [&](detail::Timer& timer) -> std::optional<Stop> {
    if constexpr (has_extras) {
      if (world_.periods && world_.now() >= world_.periods->next_start())
        world_.periods->catch_up(world_.now());
      is_observed_ ? timer.action(timer, this) : fire(timer);
      settle_with_extras();
      if (has_ended_) return Stop::condition;
    } else {
      fire(timer);
      settle();
    }
    if (!needs_care) return std::nullopt;
    if (calendar.keeps_ties()) calendar.gather_ties();
    if (may_idle && idle_check_.is_over(world_)) return Stop::drained;
    return std::nullopt;
  });
}

// Most events are alone in their instant, and settle it here: the servers that one frees pass to
// the head of their queue, and then its token starts at the next resource if that has room.
inline void Engine::fire(detail::Timer& timer) {
  const auto token = [&]() -> Token& { return static_cast<Token&>(timer); };
  Next next;
  Resource* freed = nullptr;
  if (timer.action == &UseStep::end_turn && is_at_plain_use(timer)) {
    next = end_service(token(), freed);
  } else if (timer.action == &Arrivals::arrive_alone) {
    auto& source = static_cast<Source&>(timer);
    next = {&arrivals_.enter_due(world_, source), source.flow.first};
  } else if (timer.action == &finish_step) {
    next = {&token(), token().step->next};
  } else if (timer.action == &Work::take_ready_step) {
    next = {&token(), token().step};
  } else if (timer.action == &Handover::finish && is_at_plain_use(timer)) {
    freed = release_ahead(token());
    Handover::retire(world_, token());
  } else {
    return timer.action(timer, this);
  }
  Request* const starting = next.token != nullptr ? take_steps<true>(next) : nullptr;
  if (freed != nullptr) {
    world_.allocator.follow_up(*freed, is_quiet(),
                               [this](Request& head) { begin_service(owner_of(head)); });
  }
  if (starting != nullptr) start_at_once(*starting);
}

inline void Engine::settle() {
  queueing::Allocator& allocator = world_.allocator;
  for (int rounds = 0; !is_settled() && !world_.calendar.anything_due(); ++rounds) {
    if (rounds == max_without_an_event) fail_standing_still();
    if (is_rule_due_) {
      apply_called_rules();
    } else if (!allocator.allot([this](Request& head) { begin_service(owner_of(head)); })) {
      allocator.turn_away();
    }
  }
}

void Engine::finish_step(detail::Timer& timer, void* engine) {
  auto& token = static_cast<Token&>(timer);
  of(engine).proceed(token, token.step->next);
}

[[gnu::flatten]] void Engine::proceed(Token& token, const Step* step) {
  if (is_observed_) [[unlikely]] {
    return proceed_observed(token, step);
  }
  take_steps<false>({&token, step});
}

// If these steps are the last that the event takes, it may give a request that the caller is to
// `start_at_once`.
template <bool is_last>
inline Request* Engine::take_steps(Next next) {
  auto [token, step] = next;
  for (int steps = 0;; ++steps) {
    last_step_ = token->step = step;
    const Shortcut shortcut = step->shortcut;
    if (shortcut == Shortcut::plain_use || shortcut == Shortcut::plain_seize)
      return ask<is_last>(*token, *static_cast<const ServiceStep*>(step));
    if (shortcut == Shortcut::delay) {
      static_cast<const DelayStep*>(step)->begin(world_, *token);
      return nullptr;
    }
    if (shortcut == Shortcut::leave && static_cast<const LeaveStep*>(step)->is_simple_for(*token)) {
      step = static_cast<const LeaveStep*>(step)->leave_simply(world_, *token);
    } else if (shortcut == Shortcut::fixed_chances) {
      step = static_cast<const ChooseStep*>(step)->take_known_way(*this);
    } else {
      token->doing = Token::Doing::nothing;
      const Next after = step->perform(*this, *token);
      token = after.token;
      step = after.step;
    }
    if (step == nullptr) return nullptr;
    if (steps == max_without_an_event) fail_standing_still();
  }
}

template <bool is_last>
inline Request* Engine::ask(Token& token, const ServiceStep& step) {
  const auto [urgency, units, patience] = step.draw_plainly(*this, token);
  Request& request = world_.allocator.new_request(&token, &token.whole(), units);
  token.request = &request;
  token.doing = Token::Doing::waiting;
  // Nobody can then come before it, so its fate need not wait for the end of the instant.
  const bool is_alone = is_last && is_quiet() && can_spare_timer(world_.calendar, patience);
  Index index = step.plain().resource;
  if (index == none && step.plain().member != nullptr) {
    index = world_.resolve(*step.plain().member, &token);
  } else if (index == none && is_alone) {
    request.station = nullptr;
    index = state<QueueChoice>(step).best_resource(token);
  }
  Resource* const resource = index != none ? world_.resources[index].get() : nullptr;
  if (is_alone && resource->can_start_at_once(units)) {
    request.station = resource;
    request.priority = urgency;
    return &request;
  }
  if (patience != unlimited) world_.allocator.set_patience(request, patience);
  if (is_alone && resource->can_queue_at_once()) {
    resource->queue_at_once(request, urgency);
    if (step.can_block) handover_.let_go_soon(token);
  } else if (resource != nullptr) {
    resource->enqueue(request, urgency);
  } else {
    state<QueueChoice>(step).add(token, urgency);
  }
  return nullptr;
}

inline void Engine::start_at_once(Request& request) {
  Token& token = owner_of(request);
  if (token.step->can_block) handover_.let_go_soon(token);
  Resource::of(request).start_at_once(request, request.priority);
  begin_service(token);
}

void Engine::granted(Request& request) {
  Token& token = owner_of(request);
  is_observed_ ? token.step->granted(*this, token) : begin_service(token);
}

inline void Engine::begin_service(Token& token) {
  if (token.step->shortcut == Shortcut::plain_use) {
    token.doing = Token::Doing::serving;
    Work::start_timer(world_, token, token.work, &UseStep::end_turn);
  } else if (token.step->shortcut == Shortcut::plain_seize) {
    Requests::keep(token);
    work_.make_ready(token, token.step->next);
  } else {
    token.step->granted(*this, token);
  }
}

inline Next Engine::end_service(Token& token, Resource*& freed) {
  const bool may_block = static_cast<const ServiceStep*>(token.step)->plain().may_block;
  if (may_block || token.wrap_up > 0)
    return {&token, handover_.part_plainly(world_, token, may_block)};
  freed = release_ahead(token);
  return {&token, token.step->next};
}

}  // namespace saltus::flow
