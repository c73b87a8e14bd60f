#include "models/flow/events/steps/use.hpp"

#include "models/flow/plan/paths.hpp"
#include "models/flow/read/steps/services.hpp"

namespace saltus::flow {

void UseStep::prepare(const Plan& plan) {
  std::get<effect::Service>(effect).may_block = plan.has_blocking && leads_to_blocking(plan, *this);
  ServiceStep::prepare(plan);
}

void UseStep::granted(Engine& engine, Token& token) const {
  start_service(engine, token);
  token.doing = Token::Doing::serving;
  engine.work().start(token, Work::turn_of(token), &end_turn);
}

void UseStep::end_turn(detail::Timer& timer, void* context) {
  Engine& engine = Engine::of(context);
  auto& token = static_cast<Token&>(timer);
  const bool may_block = token.step->as<effect::Service>()->may_block;
  const Observers& observers = engine.world().observers;
  if (const double turn = Work::turn_of(token); turn < token.work) {
    observers.tell(&Observer::released, *token.request);
    token.work = tidy_sum(token.work, -turn);
    token.doing = Token::Doing::waiting;
    static_cast<queueing::Resource*>(token.request->station)->requeue(*token.request);
    return observers.tell(&Observer::queued, *token.request);
  }
  token.doing = Token::Doing::nothing;
  observers.tell_jointly(&Observer::ended, *token.request, Ending::served);
  if (may_block || token.wrap_up > 0)
    return engine.proceed(token, engine.handover().part(token, may_block));
  engine.requests().release(token);
  engine.proceed(token, token.step->next);
}

void read_use(StepText& text) { read_service(text, text.add<UseStep>(), Holding::for_a_time); }

}  // namespace saltus::flow
