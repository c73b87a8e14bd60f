#include "models/flow/events/queues/drops.hpp"

#include <utility>

namespace saltus::flow {

Drops::Drops(Engine& engine) : engine_(engine) { engine.add_rule(*this, Stage::before_choosing); }

void Drops::add(Request& request) {
  engine_.work().pause(request, false);
  dropped_.emplace_back(request);
  engine_.call_for_rules();
}

bool Drops::apply() {
  const std::vector<queueing::RequestReference> dropped = std::exchange(dropped_, {});
  for (const auto& [request, serial] : dropped) {
    if (request->serial == serial && request->state == Request::State::dropped) drop(*request);
  }
  return !dropped.empty();
}

void Drops::drop(Request& request) {
  Token& owner = owner_of(request);
  if (owner.role != Token::Role::server)
    return owner.asks_with(request) ? drop_visitor(owner) : drop_holder(request);
  if (!owner.has_riders) return engine_.handover().cut_short(owner);
  // The last to go takes the job with it.
  const Request& job = *owner.request;
  for (const std::uint64_t serial = job.serial; job.serial == serial;)
    drop_visitor(Bulk::first_rider(job));
}

void Drops::drop_visitor(Token& token) {
  engine_.work().abandon(token);
  token.frozen = false;
  token.request->for_each_joint([&](const Request& joint) { token.pauses -= pauses_from(joint); });
  engine_.world().observers.tell_jointly(&Observer::ended, *token.request, Ending::dropped);
  engine_.requests().release(token);
  go_on(token, token.step->on_drop);
}

// All that was seized in the same step goes, and whatever the entity is doing is cut short.
void Drops::drop_holder(Request& request) {
  Token& entity = owner_of(request);
  const Step* const seize =
      request.terms != nullptr ? static_cast<const Step*>(request.terms->asked.tag) : nullptr;
  if (entity.doing == Token::Doing::carried) leave_batch(entity);
  engine_.requests().release_seized_with(request, Ending::dropped);
  engine_.departures().stop(entity, Ending::abandoned);
  entity.for_each_holding([&](const Request& held) { entity.pauses += pauses_from(held); });
  Work::review_holdings(entity);
  go_on(entity, seize != nullptr ? seize->on_drop : nullptr);
}

void Drops::leave_batch(Token& member) {
  Token& carrier = *member.parent;
  carrier.disown(member);
  member.doing = Token::Doing::nothing;
  member.claim_holdings();
  engine_.work().lift_pauses(carrier, member.pauses);
  if (carrier.last_member() != nullptr) return;
  if (carrier.doing == Token::Doing::carried) leave_batch(carrier);
  engine_.departures().leave(carrier, Outcome::completed);
}

void Drops::go_on(Token& token, const Step* on_drop) {
  if (on_drop != nullptr) return engine_.work().make_ready(token, on_drop);
  const Next lap =
      engine_.departures().leave(token, engine_.world().plan.flows[token.step->flow].dropped);
  if (lap.step != nullptr) engine_.work().make_ready(*lap.token, lap.step);
}

}  // namespace saltus::flow
