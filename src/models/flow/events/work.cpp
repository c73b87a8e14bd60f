#include "models/flow/events/work.hpp"

#include "models/flow/events/engine.hpp"
#include "queueing/restoration.hpp"

namespace saltus::flow {

namespace {

// A job that has been preempted is not restored while something else holds its entity up.
void review_restoration(Token& token) {
  if (token.doing != Token::Doing::serving) return;
  std::uint32_t own = 0;
  token.request->for_each_joint([&](const Request& joint) { own += pauses_from(joint); });
  token.request->for_each_joint([&](Request& joint) {
    token.pauses > own ? joint.station->suspend(joint) : joint.station->resume(joint);
  });
}

}  // namespace

// The order is among all that the entity holds, whichever of its branches is affected.
void Work::review_holdings(const Token& token) {
  const Token& holder = token.role == Token::Role::branch ? token.whole() : token;
  queueing::restore_in_order([&](auto visit) { holder.for_each_holding(visit); });
}

void Work::begin_setup(Request& request, const Token& asker) {
  const auto* step = static_cast<const Step*>(request.terms->asked.tag);
  world_.previous_kind = request.terms->progress.previous_kind;
  const double duration = world_.duration(step->as<effect::Service>()->setup.duration, &asker);
  queueing::Resource::of(request).begin_setup(request, duration);
  pause(request, false);
  world_.observers.tell(&Observer::setting_up, request, duration);
}

void Work::lift_pauses(Token& carrier, std::uint32_t count) {
  Token* token = &carrier;
  for (; token->doing == Token::Doing::carried; token = token->parent) token->pauses -= count;
  for (; count > 0; --count) resume(*token);
  review_holdings(*token);
}

// What a member of a batch holds, holds up the batch.
void Work::pause(Request& request, bool lose_work) {
  Token* token = &owner_of(request);
  for (; token->doing == Token::Doing::carried; token = token->parent) ++token->pauses;
  pause(*token, lose_work);
  review_holdings(*token);
}

void Work::resume(Request& request) {
  Token* token = &owner_of(request);
  for (; token->doing == Token::Doing::carried; token = token->parent) --token->pauses;
  resume(*token);
  review_holdings(*token);
}

void Work::pause(Token& token, bool lose_work) {
  const bool working =
      token.doing == Token::Doing::serving || token.doing == Token::Doing::delaying;
  if (token.pauses == 0 && (working || token.is_scheduled())) {
    token.set_left(stop(token));
    token.frozen = true;
  }
  if (token.pauses++ == 0 && token.doing == Token::Doing::waiting) {
    token.request->for_each_joint([](Request& joint) { joint.station->suspend(joint); });
  }
  if (lose_work && working) token.set_left(turn_of(token));
  review_restoration(token);
  for (Token* child = token.children; child != nullptr; child = child->next) {
    if (child->role == Token::Role::branch) pause(*child, lose_work);
  }
}

void Work::resume(Token& token) {
  if (--token.pauses == 0) {
    if (token.frozen) restart(token);
    token.frozen = false;
    if (token.doing == Token::Doing::waiting) {
      token.request->for_each_joint([](Request& joint) { joint.station->resume(joint); });
    }
  }
  review_restoration(token);
  for (Token* child = token.children; child != nullptr; child = child->next) {
    if (child->role == Token::Role::branch) resume(*child);
  }
}

void Work::start_without_timer(Token& token, double duration, Action action) {
  token.action = action;
  if (token.pauses == 0) return sharing_of(token)->add(*token.request, duration);
  token.set_left(duration);
  token.frozen = true;
}

void Work::restart(Token& token) {
  const detail::PreciseTime left = token.left();
  if (queueing::Sharing* sharing = sharing_of(token))
    return sharing->add(*token.request, left.value + left.residual);
  world_.allocator.schedule_remainder(token, left);
}

// Gives the time or work that was left.
detail::PreciseTime Work::stop(Token& token) {
  if (queueing::Sharing* sharing = sharing_of(token)) return sharing->remove(*token.request);
  const detail::PreciseTime left = world_.calendar.time_left(token);
  world_.calendar.cancel(token);
  return left;
}

void Work::abandon(Token& token) {
  const bool shares = token.request != nullptr && sharing_of(token) != nullptr && !token.frozen;
  if (token.is_scheduled() || shares) stop(token);
}

// The last turn takes up what rounding has left over.
double Work::turn_of(const Token& token) {
  if (token.doing != Token::Doing::serving || token.role == Token::Role::server) return token.work;
  const double quantum =
      static_cast<const queueing::Resource*>(token.request->station)->rules().quantum;
  return token.work <= quantum * (1 + 1e-9) ? token.work : quantum;
}

void Work::take_ready_step(detail::Timer& timer, void* engine) {
  auto& token = static_cast<Token&>(timer);
  Engine::of(engine).proceed(token, token.step);
}

}  // namespace saltus::flow
