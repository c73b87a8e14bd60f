#include "models/flow/events/steps/use.hpp"

#include "expression/program.hpp"
#include "models/flow/plan/paths.hpp"
#include "models/flow/read/steps/services.hpp"

namespace saltus::flow {
namespace {

Index lone_attribute(const Plan& plan, Index formula) {
  if (formula == none) return none;
  const expression::Term& root = plan.expression(formula).program()->terms.back();
  if (root.operation != expression::Operation::slot) return none;
  const Reading reading = Reading::of(root.operands[0]);
  return reading.kind == Reading::Kind::attribute ? reading.index : none;
}

}  // namespace

void UseStep::prepare(const Plan& plan) {
  ServiceStep::prepare(plan);
  auto& asked = std::get<effect::Service>(effect);
  asked.may_block = plan.has_blocking && leads_to_blocking(plan, *this);
  if (!is_plain(plan)) return;
  shortcut = Shortcut::plain_use;
  plain_ = {asked.resources.front(), asked.duration, asked.priority,
            lone_attribute(plan, asked.priority)};
}

// The shortcut does not look for an entity's other branches, or a wait that began before time 0.
bool UseStep::is_plain(const Plan& plan) const {
  using enum queueing::Discipline;
  const effect::Service& asked = service();
  const auto& times = plan.flows[flow].arrivals.trace.times;
  const bool backdates = times && !times->empty() && times->front() < 0;
  const queueing::Discipline discipline = plan.resources[asked.resources.front()].rules.discipline;
  return !has_deadline(plan) && asked.resources.size() == 1 && !asked.any && !asked.may_block &&
         asked.units == none && asked.wrap_up == none && !can_renege() && !has_terms() &&
         discipline != shortest && discipline != shared && discipline != round_robin &&
         !backdates && !plan.flows[flow].has_branches;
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
  if (may_block || token.wrap_up > 0) return engine.handover().part(token, may_block);
  engine.requests().release(token);
  engine.proceed(token, token.step->next);
}

void read_use(StepText& text) { read_service(text, text.add<UseStep>(), Holding::for_a_time); }

}  // namespace saltus::flow
