#include "models/flow/events/steps/service.hpp"

#include "models/flow/events/queue_choice.hpp"

namespace saltus::flow {

std::shared_ptr<void> ServiceStep::start(Engine& engine, const Replication& /*replication*/) const {
  if (service().any) return engine.shared<QueueChoice>();
  if (service().resources.size() > 1) {
    for (const Index resource : service().resources)
      engine.world().resources[resource]->expect_joint_requests();
  }
  return nullptr;
}

// All that the step draws is drawn here, whether or not it comes to be needed.
Next ServiceStep::perform(Engine& engine, Token& token) const {
  World& world = engine.world();
  const effect::Service& asked = service();
  if (!asked.is_seize) token.work = world.duration(asked.duration, &token);
  token.wrap_up = asked.wrap_up != none ? world.duration(asked.wrap_up, &token) : 0;
  double priority = asked.priority != none ? world.number(asked.priority, &token) : 0;
  if (has_deadline(world.plan)) priority = engine.requests().tie_deadline(priority);
  const double units = asked.units != none ? world.whole(asked.units, &token, 1) : 1;
  Requests& requests = engine.requests();
  Request& request = requests.begin_wait(token, units, Requests::Backdating::yes);
  if (asked.any) {
    engine.state<QueueChoice>(*this).add(token, priority);
    return {};
  }
  for (std::size_t i = 1; i < asked.resources.size(); ++i) {
    Request& joint = world.allocator.new_request(&token, request.holder, units);
    joint.since = request.since;
    joint.tiebreak = joint.serial = request.serial;
    request.join(joint);
    requests.enqueue(joint, asked.resources[i], priority);
  }
  requests.enqueue(request, asked.resources.front(), priority);
  world.observers.tell_jointly(&Observer::queued, request);
  return {};
}

}  // namespace saltus::flow
