#include "models/flow/events/engine.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "saltus/random/distribution.hpp"

namespace saltus::flow {
namespace {

using Kind = Step::Kind;

}  // namespace

Engine::Engine(const Plan& plan, const Replication& replication)
    : world_(plan, replication, *this),
      has_extras_(!plan.gates.empty() || std::ranges::any_of(plan.steps, &Step::any) ||
                  !world_.states.empty() || replication.log != nullptr ||
                  replication.recorder != nullptr),
      can_pause_(std::ranges::any_of(plan.resources, &ResourcePlan::can_pause)),
      gates_(world_),
      gathering_(plan.batches.size()) {
  if (replication.log != nullptr) log_ = std::make_unique<VisitLog>(world_, *replication.log);
  if (replication.recorder != nullptr)
    watcher_ = std::make_unique<ChartObserver>(world_, *replication.recorder);
  for (const std::string& name : plan.choice_streams) {
    choices_.push_back({nullptr, {Distribution::uniform(0, 1), replication.stream(name)}});
  }
  for (const Step& step : plan.steps) {
    if (!step.ways.empty()) choose_by_chance(step);
  }
  start_sources(replication);
}

// All that the commonest events need is inlined into this one loop.
[[gnu::flatten]] Stop Engine::run(double until, std::uint64_t max_events, bool to_the_end) {
  if (to_the_end && is_over()) return Stop::drained;
  const bool watch = to_the_end && (world_.allocator.background_timers() > 0 || can_pause_);
  const bool is_simple = !watch && !has_extras_;
  return world_.calendar.run(until, max_events, [&](detail::Timer& timer) -> std::optional<Stop> {
    fire(timer);
    if (!is_simple) [[unlikely]] {
      has_extras_ ? settle_with_extras() : settle();
      if (watch && is_over()) return Stop::drained;
    } else if (world_.allocator.unsettled()) {
      settle();
    }
    return std::nullopt;
  });
}

inline void Engine::fire(detail::Timer& timer) {
  if (timer.action == &call<&Engine::end_plain_service>) {
    end_plain_service(static_cast<Token&>(timer));
  } else if (timer.action == &on_arrival) {
    on_arrival(timer, this);
  } else if (timer.action == &on_step_done) {
    on_step_done(timer, this);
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

void Engine::on_arrival(detail::Timer& timer, void* engine) {
  auto& self = *static_cast<Engine*>(engine);
  auto& source = static_cast<Source&>(timer);
  World& world = self.world_;
  if (source.advance(world)) world.calendar.schedule(source, source.due());
  self.proceed(self.enter(source, world.now()), source.flow.first);
}

Token& Engine::enter(const Source& source, double arrived) {
  if (world_.tokens_in_use() >= overload_check_at_) [[unlikely]] {
    check_for_overload(source.index);
  }
  FlowStatistics& flow = world_.flows[source.index];
  ++flow.arrived;
  flow.present.add(world_.now(), 1);
  Token& entity = world_.new_token(Token::Role::entity);
  entity.arrived = arrived;
  entity.number = ++flow.last_number;
  world_.give_attributes(entity);
  return entity;
}

void Engine::on_step_done(detail::Timer& timer, void* engine) {
  auto& token = static_cast<Token&>(timer);
  static_cast<Engine*>(engine)->proceed(token, token.step->next);
}

// Takes steps, from one that must not be null, until one takes time. At a join or an exit, another
// token may take over.
void Engine::proceed(Token& first, const Step* step) {
  Token* token = &first;
  for (int steps = 0;; ++steps) {
    last_step_ = token->step = step;
    if (step->plain) return use_plainly(*token, *step);
    if (step->kind == Kind::delay) {
      const double duration = world_.duration(step->value, token);
      if (can_pause_) token->work = duration;
      token->doing = Token::Doing::delaying;
      return start_timer(*token, duration, &on_step_done);
    }
    if (step->kind == Kind::leave) {
      if (token->role == Token::Role::entity && token->holdings == nullptr) [[likely]] {
        step = leave(*token, step->target);
      } else {
        token = &token->whole();
        step = leave_with_all(*token, step->target);
      }
    } else if (!step->ways.empty()) {
      step = choose_by_chance(*step);
    } else if (step->kind == Kind::join) {
      token = join(*token);
      step = token != nullptr ? token->step->next : nullptr;
    } else {
      step = decide(*token, *step);
    }
    if (step == nullptr) return;
    if (steps == max_without_an_event) fail_standing_still();
  }
}

// Counting the ways that are passed has no branch to mispredict.
inline const Step* Engine::choose_by_chance(const Step& step) {
  Choice& choice = choices_[step.target];
  const double drawn = choice.draw();
  std::size_t passed = 0;
  for (const Step::Way& way : step.ways) passed += drawn >= way.limit ? 1 : 0;
  return std::exchange(choice.ahead, step.ways[passed].first);
}

inline double Engine::priority_of(const Token& token, const Step& step) {
  if (step.priority == none) return 0;
  if (step.priority_attribute != none) {
    // One that is unset, or a text, is reported by the long way.
    const double value = token.attributes[step.priority_attribute];
    if (std::abs(value) < 1e15) return value;
  }
  return world_.number(step.priority, &token);
}

inline void Engine::use_plainly(Token& token, const Step& step) {
  token.work = world_.duration(step.value, &token);
  token.doing = Token::Doing::waiting;
  const double priority = priority_of(token, step);
  token.request = &world_.allocator.new_request(&token, &token, 1);
  world_.resources[step.target]->enqueue(*token.request, priority);
}

void Engine::granted(Request& request) {
  if (log_) log_->started(request);
  if (watcher_) watcher_->granted(request);
  begin_service(owner_of(request));
}

inline void Engine::begin_service(Token& token) {
  if (!token.step->plain) return granted_specially(token);
  token.doing = Token::Doing::serving;
  start_timer(token, token.work, &call<&Engine::end_plain_service>);
}

inline void Engine::end_plain_service(Token& token) {
  Request& request = *std::exchange(token.request, nullptr);
  auto& resource = static_cast<queueing::Resource&>(*request.station);
  bool has_queue = false;
  if (has_extras_) [[unlikely]] {
    if (log_) log_->ended(request, "served");
    resource.release(request);
  } else {
    has_queue = resource.release_ahead(request);
  }
  proceed(token, token.step->next);
  if (has_queue)
    world_.allocator.follow_up(resource, [this](Request& next) { begin_service(owner_of(next)); });
}

// The entity must have nothing in hand. One of a population starts its next lap.
const Step* Engine::leave(Token& entity, Index outcome) {
  const Index index = entity.step->flow;
  FlowStatistics& flow = world_.flows[index];
  const double now = world_.now();
  ++flow.outcomes[outcome];
  if (outcome == Outcome::completed) [[likely]] {
    flow.times.add(now - entity.arrived);
    if (watcher_) [[unlikely]] {
      watcher_->completed(index, now - entity.arrived);
    }
  } else {
    flow.time_of_others += now - entity.arrived;
  }
  if (flow.next_lap != nullptr) {
    ++flow.arrived;
    entity.arrived = now;
    return flow.next_lap;
  }
  flow.present.add(now, -1);
  world_.take_attributes(entity);
  world_.recycle(entity);
  return nullptr;
}

void Engine::restart_measuring() {
  if (watcher_) watcher_->restart_measuring();
  world_.restart_measuring();
}

void Engine::finish() {
  if (watcher_) watcher_->finish();
  if (log_) log_->finish();
}

}  // namespace saltus::flow
