#include "models/flow/events/steps/service.hpp"

#include <algorithm>

#include "models/flow/events/queues/placement.hpp"
#include "models/flow/events/queues/queue_choice.hpp"

namespace saltus::flow {
namespace {

bool is_plain_choice(const effect::Need& need) {
  const auto is_single = [](const Member& option) {
    return option.is_fixed() && option.count == 1;
  };
  return need.line == effect::Need::Line::own && need.as == none &&
         std::ranges::all_of(need.options, is_single);
}

bool reads_as(const Plan& plan, const effect::Service& service, Index formula) {
  return formula != none && std::ranges::any_of(service.needs, [&](const effect::Need& need) {
           const Reading named{Reading::Kind::attribute, need.as};
           return need.as != none &&
                  std::ranges::count(plan.expression(formula).slots(), named.slot()) > 0;
         });
}

}  // namespace

void ServiceStep::prepare(const Plan& plan) {
  using queueing::Discipline;
  const effect::Service& asked = service();
  has_terms_ = asked.setup.by != none || asked.max_together != none || !asked.promotions.empty() ||
               (asked.is_seize && on_drop != nullptr);
  for (const effect::Need& need : asked.needs) {
    has_terms_ |= need.any && (asked.needs.size() > 1 || !is_plain_choice(need));
    names_servers_ |= need.as != none;
    chooses_ |= need.any && need.line != effect::Need::Line::common;
  }
  duration_reads_as_ = reads_as(plan, asked, asked.duration);
  wrap_up_reads_as_ = reads_as(plan, asked, asked.wrap_up);
  // Under round robin each turn is a new grant, which must draw nothing.
  if (!asked.any && asked.needs.size() == 1) only_resource_ = asked.resources.front();
  needs_length_to_queue_ =
      chooses_ && std::ranges::any_of(asked.resources, [&](Index index) {
        const Discipline discipline = plan.resources[index].rules.discipline;
        return discipline == Discipline::shortest || discipline == Discipline::round_robin;
      });
  wrap_up_ = asked.wrap_up;
  priority_ = asked.priority;
  units_ = asked.units;
  has_deadline_ = priority_ != none && plan.formulas[priority_].is_from_clock;
  if (is_plain_common_line(plan)) {
    shortcut = Shortcut::common_line;
    if (!asked.is_seize && !duration_reads_as_) plain_.duration = asked.duration;
  }
  if (!is_plain(plan)) return;
  shortcut = asked.is_seize ? Shortcut::plain_seize : Shortcut::plain_use;
  is_by_length_ = plan.resources[asked.resources.front()].rules.discipline == Discipline::shortest;
  plain_ = {only_resource_, asked.is_seize ? none : asked.duration, asked.may_block};
  if (only_resource_ == none && !chooses_) plain_.member = asked.needs.front().options.data();
  if (is_bare(plan)) shortcut = Shortcut::bare_use;
}

// A plain `use` that has nothing but a duration, at a resource that has nothing but servers.
bool ServiceStep::is_bare(const Plan& plan) const {
  if (service().is_seize || only_resource_ == none || service().may_block || is_by_length_)
    return false;
  const ResourcePlan& resource = plan.resources[only_resource_];
  return wrap_up_ == none && priority_ == none && units_ == none && patience == none &&
         !plan.flows[flow].has_branches && resource.rules.shifts.is_constant() &&
         resource.rules.waiting_room == unlimited && !resource.rules.blocks &&
         !resource.breaks_down() && resource.family == none && plan.periods.count() == 0;
}

// The shortcuts look neither for a wait that began before time 0, nor for a reason to renege.
bool ServiceStep::may_wait_oddly(const Plan& plan) const {
  const auto& times = plan.flows[flow].arrivals.trace.times;
  return renege_if != none || (times && !times->empty() && times->front() < 0);
}

// It takes the first free member of one common line, and asks nothing else that needs terms.
bool ServiceStep::is_plain_common_line(const Plan& plan) const {
  using enum queueing::Discipline;
  const effect::Service& asked = service();
  const effect::Need& need = asked.needs.front();
  const auto has_plain_queue = [&](Index resource) {
    const queueing::Rules& rules = plan.resources[resource].rules;
    return (rules.discipline == fifo || rules.discipline == priority) && !rules.blocks &&
           !rules.bumps && !rules.interrupts && rules.preemption == queueing::Preemption::none;
  };
  return asked.needs.size() == 1 && need.any && need.line == effect::Need::Line::common &&
         need.least == none && asked.setup.by == none && asked.max_together == none &&
         asked.promotions.empty() && on_drop == nullptr && !wrap_up_reads_as_ &&
         !may_wait_oddly(plan) && std::ranges::all_of(asked.resources, has_plain_queue);
}

bool ServiceStep::is_plain(const Plan& plan) const {
  using enum queueing::Discipline;
  const auto slices_work = [&](Index resource) {
    const queueing::Discipline discipline = plan.resources[resource].rules.discipline;
    return discipline == shared || discipline == round_robin;
  };
  const auto blocks = [&](Index resource) { return plan.resources[resource].rules.blocks; };
  const auto goes_by_length = [&](Index resource) {
    return plan.resources[resource].rules.discipline == shortest;
  };
  const bool picks_plainly = service().needs.size() == 1 &&
                             std::ranges::none_of(service().resources, goes_by_length) &&
                             std::ranges::none_of(service().resources, blocks);
  return (only_resource_ != none || picks_plainly) && !has_terms_ && !may_wait_oddly(plan) &&
         std::ranges::none_of(service().resources, slices_work);
}

std::shared_ptr<void> ServiceStep::start(Engine& engine, const Replication& /*replication*/) const {
  if (has_terms_) engine.start_placement().prepare(*this);
  if (service().needs.size() > 1) {
    for (const Index resource : service().resources)
      engine.world().resources[resource]->expect_joint_requests();
  }
  return chooses_ ? engine.shared<QueueChoice>() : nullptr;
}

// All that the step can draw is drawn here, whether or not it comes to be needed.
Next ServiceStep::perform(Engine& engine, Token& token) const {
  World& world = engine.world();
  const effect::Service& asked = service();
  if (!asked.is_seize && !duration_reads_as_) token.work = world.duration(asked.duration, &token);
  token.wrap_up =
      asked.wrap_up != none && !wrap_up_reads_as_ ? world.duration(asked.wrap_up, &token) : 0;
  const double priority = priority_ != none ? draw_priority(engine, token) : 0;
  const double units = asked.units != none ? world.whole(asked.units, &token, 1) : 1;
  engine.requests().begin_wait(token, units, Requests::Backdating::yes);
  if (has_terms_) engine.placement().ask(token, priority);
  if (chooses_) {
    engine.state<QueueChoice>(*this).add(token, priority);
  } else if (has_terms_) {
    engine.placement().enqueue(token);
  } else if (only_resource_ != none) {
    engine.requests().enqueue(*token.request, only_resource_, priority);
    world.observers.tell(&Observer::queued, *token.request);
  } else {
    enqueue_named(engine, token, priority);
  }
  return {};
}

void ServiceStep::enqueue_named(Engine& engine, Token& token, double priority) const {
  World& world = engine.world();
  const std::vector<effect::Need>& needs = service().needs;
  Request& request = *token.request;
  const Index first = world.resolve(needs.front().options.front(), &token);
  for (const effect::Need& need : std::span(needs).subspan(1)) {
    const Index resource = world.resolve(need.options.front(), &token);
    request.for_each_joint([&](const Request& other) {
      if ((&other == &request ? first : World::resource_of(other)) == resource)
        world.fail_asking_twice(*this, resource);
    });
    Request& joint = world.allocator.new_request(&token, request.holder, request.units);
    joint.since = request.since;
    joint.tiebreak = joint.serial = request.serial;
    request.join(joint);
    engine.requests().enqueue(joint, resource, priority);
  }
  engine.requests().enqueue(request, first, priority);
  world.observers.tell_jointly(&Observer::queued, request);
  if (!can_block || !service().any) return;
  // Another member of its family may have been the one that blocks.
  bool is_at_a_door = false;
  request.for_each_joint(
      [&](const Request& joint) { is_at_a_door |= joint.state == Request::State::at_door; });
  if (!is_at_a_door) engine.handover().let_go(token);
}

void ServiceStep::name_and_draw(Engine& engine, Token& token) const {
  engine.placement().name_servers(token);
  if (duration_reads_as_) token.work = engine.world().duration(service().duration, &token);
  if (wrap_up_reads_as_) token.wrap_up = engine.world().duration(service().wrap_up, &token);
}

}  // namespace saltus::flow
