// What nearly every event needs. These are shortcuts: each does just what a timer's action or a
// step's `perform` would. Observed replications never take them, so they tell observers nothing.
#include "models/flow/events/engine.hpp"

#include <utility>

#include "models/flow/events/queues/placement.hpp"
#include "models/flow/events/queues/queue_choice.hpp"
#include "models/flow/events/steps/choose.hpp"
#include "models/flow/events/steps/delay.hpp"
#include "models/flow/events/steps/leave.hpp"
#include "models/flow/events/steps/use.hpp"

namespace saltus::flow {
namespace {

using queueing::Resource;
using Shortcut = Step::Shortcut;

// Gives the resource, if its allotment is left to the caller.
Resource* release_ahead(Request& request) {
  Resource& resource = Resource::of(request);
  return resource.release_ahead(request) ? &resource : nullptr;
}

Request& make_request(World& world, Token& token, const Token& holder, double units) {
  token.request = &world.allocator.new_request(&token, &holder, units, world.now());
  token.doing = Token::Doing::waiting;
  return *token.request;
}

Request* to_start(Request& request, Resource& resource, double urgency) {
  request.station = &resource;
  request.priority = urgency;
  return &request;
}

// Whether one who starts at this instant can do without a timer for its patience. Where ties are
// kept, even a cancelled timer has a say in how they are rounded.
bool can_spare_timer(const queueing::EventCalendar& calendar, double patience) {
  return !(patience < unlimited) ||
         (!calendar.keeps_ties() && calendar.snap(calendar.now() + patience) > calendar.now());
}

}  // namespace

Stop Engine::run(double until, std::uint64_t max_events) {
  const bool to_the_end = until == unlimited;
  if ((sees_every_instant_ || !is_settled()) && world_.calendar.events() == 0) settle_with_extras();
  if (has_ended_) return Stop::condition;
  if (to_the_end && idle_check_.is_over(world_)) return Stop::drained;
  const bool may_idle =
      to_the_end && (world_.allocator.background_timers() > 0 || world_.plan.has_pauses);
  return sees_every_instant_ || world_.periods ? run_events<true>(until, max_events, may_idle)
                                               : run_events<false>(until, max_events, may_idle);
}

template <bool has_extras>
Stop Engine::run_events(double until, std::uint64_t max_events, bool may_idle) {
  queueing::EventCalendar& calendar = world_.calendar;
  const bool needs_care = may_idle || calendar.keeps_ties();
  const auto horizon = calendar.horizon(until, max_events);
  while (detail::Timer* const due = calendar.take(horizon)) {
    detail::Timer& timer = *due;
    if constexpr (has_extras) {
      if (world_.periods && world_.now() >= world_.periods->next_start())
        world_.periods->catch_up(world_.now());
      is_observed_ ? timer.action(timer, this) : fire(timer);
      sees_every_instant_ ? settle_with_extras() : settle();
      if (has_ended_) return Stop::condition;
    } else {
      fire(timer);
      if (!is_settled()) [[unlikely]] {
        settle();
      }
    }
    if (!needs_care) continue;
    if (calendar.keeps_ties()) calendar.gather_ties();
    if (may_idle && idle_check_.is_over(world_)) return Stop::drained;
  }
  return calendar.finish(until, horizon);
}

inline void Engine::fire(detail::Timer& timer) {
  const auto token = [&]() -> Token& { return static_cast<Token&>(timer); };
  const detail::Timer::Action action = timer.action;
  if (action == &UseStep::end_turn) {
    if (token().step->shortcut == Shortcut::bare_use) return end_bare_service(token());
    if (token().step->shortcut == Shortcut::plain_use) return end_plain_service(token());
  } else if (action == &Arrivals::arrive_alone) {
    return arrive(static_cast<Source&>(timer));
  } else if (action == &finish_step) {
    return go_on(token(), token().step->next);
  } else if (action == &Handover::finish) {
    if (token().step->shortcut == Shortcut::plain_use) return free_servers(token());
  } else if (action == &Work::take_ready_step) {
    return go_on(token(), token().step);
  } else if (action == &Arrivals::arrive_scaled) {
    auto& source = static_cast<Source&>(timer);
    return go_on(arrivals_.enter_scaled(source), source.flow.first);
  }
  action(timer, this);
}

[[gnu::flatten, gnu::noinline]] void Engine::arrive(Source& source) {
  finish_event({&arrivals_.enter_due(world_, source), source.flow.first}, nullptr);
}

[[gnu::flatten, gnu::noinline]] void Engine::go_on(Token& token, const Step* step) {
  finish_event({&token, step}, nullptr);
}

[[gnu::flatten, gnu::noinline]] void Engine::end_bare_service(Token& token) {
  Request& request = *std::exchange(token.request, nullptr);
  const Step* const next = token.step->next;
  const auto* const leave =
      next->shortcut == Shortcut::leave ? static_cast<const LeaveStep*>(next) : nullptr;
  if (leave == nullptr || !leave->is_the_end_of(token))
    return finish_event({&token, next}, release_ahead(request));
  pass_on(request);
  last_step_ = next;
  leave->count_out(world_, token);
}

[[gnu::flatten, gnu::noinline]] void Engine::end_plain_service(Token& token) {
  const bool may_block = static_cast<const ServiceStep*>(token.step)->plain().may_block;
  if (!may_block && token.wrap_up == 0) return end_bare_service(token);
  finish_event({&token, handover_.part_plainly(world_, token, may_block)}, nullptr);
}

[[gnu::flatten, gnu::noinline]] void Engine::free_servers(Token& servers) {
  pass_on(*std::exchange(servers.request, nullptr));
  Handover::retire(world_, servers);
}

// Most events are alone in their instant, and settle it here: the servers that one has freed pass
// to the head of their queue, and then its own token starts, if it has found a free server.
inline void Engine::finish_event(Next next, Resource* freed) {
  Request* const starting = take_steps<true>(next, freed);
  if (freed != nullptr) {
    // It is no longer simple if the token has just asked for it again, on terms.
    world_.allocator.follow_up(*freed, is_quiet() && freed->is_simple(),
                               [this](Request& head) { begin_service(owner_of(head)); });
  }
  if (starting != nullptr) start_at_once(*starting);
}

// For an event that does no more than release this.
inline void Engine::pass_on(Request& request) {
  Resource& resource = Resource::of(request);
  if (!is_quiet()) [[unlikely]] {
    return resource.release(request);
  }
  resource.pass_on(request, world_.now(), [this](Request& head) { begin_service(owner_of(head)); });
}

[[gnu::flatten, gnu::noinline]] void Engine::settle() {
  queueing::Allocator& allocator = world_.allocator;
  for (int rounds = 0; !is_settled() && !world_.calendar.anything_due(); ++rounds) {
    if (rounds == max_without_an_event) fail_standing_still();
    if (is_rule_due()) {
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
  Resource* freed = nullptr;
  take_steps<false>({&token, step}, freed);
}

// If these steps are the last that the event takes, it may give a request that the caller is to
// `start_at_once`.
template <bool is_last>
inline Request* Engine::take_steps(Next next, Resource*& freed) {
  const auto release = [&](Request& held) {
    if (!is_last || freed != nullptr) return Resource::of(held).release(held);
    freed = release_ahead(held);
  };
  auto [token, step] = next;
  for (int steps = 0;; ++steps) {
    last_step_ = token->step = step;
    const Shortcut shortcut = step->shortcut;
    if (shortcut == Shortcut::bare_use)
      return ask_barely<is_last>(*token, *static_cast<const ServiceStep*>(step));
    if (shortcut == Shortcut::plain_use || shortcut == Shortcut::plain_seize)
      return ask<is_last>(*token, *static_cast<const ServiceStep*>(step));
    if (shortcut == Shortcut::delay) {
      static_cast<const DelayStep*>(step)->begin(world_, *token);
      return nullptr;
    }
    if (shortcut == Shortcut::leave && static_cast<const LeaveStep*>(step)->is_simple_for(*token)) {
      step = static_cast<const LeaveStep*>(step)->leave_simply(world_, *token, release);
    } else if (shortcut == Shortcut::fixed_chances) {
      step = static_cast<const ChooseStep*>(step)->take_known_way(*this);
    } else if (is_last && shortcut == Shortcut::common_line) {
      return join_line(*token, *static_cast<const ServiceStep*>(step));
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
inline Request* Engine::ask_barely(Token& token, const ServiceStep& step) {
  token.work = world_.duration(step.plain().duration, &token);
  Request& request = make_request(world_, token, token, 1);
  Resource& resource = *world_.resources[step.plain().resource];
  if (resource.is_plain_and_full()) {
    resource.queue_at_once(request, 0);
  } else if (is_last && resource.can_start_at_once(1) && is_quiet()) {
    return to_start(request, resource, 0);
  } else {
    resource.enqueue(request, 0);
  }
  return nullptr;
}

template <bool is_last>
inline Request* Engine::ask(Token& token, const ServiceStep& step) {
  const auto [urgency, units, patience] = step.draw_plainly(*this, token);
  Request& request = make_request(world_, token, token.whole(), units);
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
  if (is_alone && resource->can_start_at_once(units)) return to_start(request, *resource, urgency);
  if (patience < unlimited) world_.allocator.set_patience(request, patience);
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

// As `ask`, for the last step that an event takes.
[[gnu::flatten, gnu::noinline]] Request* Engine::join_line(Token& token, const ServiceStep& step) {
  const auto [urgency, units, patience] = step.draw_plainly(*this, token);
  Request& request = make_request(world_, token, token.whole(), units);
  queueing::Roster& roster = placement_->only_roster(token);
  if (is_quiet() && can_spare_timer(world_.calendar, patience) && token.children == nullptr) {
    if (Resource* const member = roster.take_at_once(units)) {
      if (step.names_servers()) world_.allocator.add_terms(request);
      return to_start(request, *member, urgency);
    }
  }
  if (patience < unlimited) world_.allocator.set_patience(request, patience);
  placement_->enqueue_alone(token, roster, urgency);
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
  const Shortcut shortcut = token.step->shortcut;
  if (shortcut == Shortcut::bare_use || shortcut == Shortcut::plain_use) {
    token.doing = Token::Doing::serving;
    Work::start_timer(world_, token, token.work, &UseStep::end_turn);
  } else if (shortcut == Shortcut::plain_seize) {
    Requests::keep(token);
    work_.make_ready(token, token.step->next);
  } else {
    token.step->granted(*this, token);
  }
}

}  // namespace saltus::flow
