// The parts of the Engine that are kept out of its loop.
#include <fmt/format.h>

#include <algorithm>

#include "base/text.hpp"
#include "models/flow/events/engine.hpp"
#include "models/flow/events/queues/drops.hpp"
#include "models/flow/events/queues/placement.hpp"
#include "models/flow/events/staffing.hpp"
#include "models/flow/events/steps/choose.hpp"
#include "models/flow/events/watch.hpp"

namespace saltus::flow {

Engine::Engine(const Plan& plan, const Replication& replication)
    : world_(plan, replication, *this) {}

void Engine::start(const Replication& replication) {
  is_observed_ = !world_.observers.empty();
  sees_every_instant_ = is_observed_ || !world_.statistics.states.empty();
  start_features();
  states_.reserve(world_.plan.steps.size());
  for (const auto& step : world_.plan.steps) {
    states_.push_back(step->start(*this, replication));
    if (step->renege_if != none) requests_.watch_for_reneging(*step);
  }
  arrivals_.start(replication);
  if (world_.calendar.keeps_ties()) world_.calendar.gather_ties();
}

void Engine::start_features() {
  const Plan& plan = world_.plan;
  if (std::ranges::any_of(plan.flows, &FlowPlan::is_repair)) {
    world_.call_crew = [this](Index flow, Index resource, queueing::Machine& machine) {
      offspring_.call_crew(flow, resource, machine);
    };
  }
  if (plan.has_pauses && std::ranges::any_of(plan.resources, &ResourcePlan::drops))
    drops_ = shared<Drops>().get();
  if (Staffing::is_needed(plan)) {
    world_.on_change = [staffing = shared<Staffing>().get()](expression::Slot slot) {
      staffing->note_change(slot);
    };
  }
  if (Watch::is_needed(plan)) shared<Watch>();
  if (plan.timetables.empty()) return;
  world_.timetables.start([this](Index timetable) {
    if (world_.on_change) world_.on_change(Reading{Reading::Kind::timetable, timetable}.slot());
  });
}

Placement& Engine::start_placement() {
  placement_ = shared<Placement>().get();
  return *placement_;
}

void Engine::add_rule(InstantRule& rule, InstantRule::Stage stage) {
  rules_[static_cast<std::size_t>(stage)].push_back(&rule);
  sees_every_instant_ |= stage >= InstantRule::Stage::after_allotment;
}

void Engine::apply_called_rules() {
  const auto& [first_rules, rules_before, rules_after, last_rules] = rules_;
  // What one of the first rules sets off happens before anyone chooses.
  if (std::ranges::any_of(first_rules, &InstantRule::apply)) return;
  world_.allocator.set_client_unsettled(false);
  for (InstantRule* rule : rules_before) rule->apply();
}

void Engine::settle_with_extras() {
  queueing::Allocator& allocator = world_.allocator;
  const auto& [first_rules, rules_before, rules_after, last_rules] = rules_;
  for (int rounds = 0; !world_.calendar.anything_due(); ++rounds) {
    if (rounds == max_without_an_event) fail_standing_still();
    if (is_rule_due()) {
      apply_called_rules();
    } else if (!allocator.allot() && std::ranges::none_of(rules_after, &InstantRule::apply) &&
               !allocator.turn_away()) {
      for (InstantRule* rule : last_rules) rule->apply();
      world_.observers.tell(&Observer::settled);
      return world_.statistics.states.update(
          world_.now(), [this](Index resource) { return world_.resources[resource]->present(); });
    }
  }
}

Next Engine::take_step(Token& token, const Step& step) {
  last_step_ = token.step = &step;
  token.doing = Token::Doing::nothing;
  world_.observers.tell(&Observer::reached, token);
  return step.perform(*this, token);
}

void Engine::proceed_observed(Token& first, const Step* step) {
  Next next{&first, step};
  for (int steps = 0; next.step != nullptr; ++steps) {
    if (steps > max_without_an_event) fail_standing_still();
    if (next.step->shortcut == Step::Shortcut::fixed_chances) {
      // This shortcut has drawn ahead, so it must be taken here as well.
      last_step_ = next.token->step = next.step;
      world_.observers.tell(&Observer::reached, *next.token);
      next.step = static_cast<const ChooseStep*>(next.step)->take_known_way(*this, *next.token);
    } else {
      next = take_step(*next.token, *next.step);
    }
  }
}

void Engine::paused(Request& request, bool lose_work) {
  work_.pause(request, lose_work);
  world_.observers.tell(&Observer::paused, request);
}

void Engine::resumed(Request& request) {
  if (queueing::awaits_setup(request)) {
    Token& owner = owner_of(request);
    work_.begin_setup(request, owner.has_riders ? Bulk::first_rider(request) : owner);
  }
  work_.resume(request);
  world_.observers.tell(&Observer::resumed, request);
}

void Engine::admitted(Request& request) {
  world_.observers.tell_jointly(&Observer::admitted, request);
  handover_.let_go_soon(owner_of(request));
}

void Engine::finished(Request& request) {
  Token& token = owner_of(request);
  token.action(token, this);
}

void Engine::turned_away(Request& request, queueing::Refusal why) {
  departures_.turn_away(request, why);
}

void Engine::servers_changed(queueing::Station& resource) {
  world_.observers.tell(&Observer::servers_changed, resource.number);
}

void Engine::dropped(Request& request) { drops_->add(request); }

void Engine::set_up(Request& request, bool is_done) {
  work_.resume(request);
  world_.observers.tell(&Observer::set_up, request, is_done);
}

void Engine::moved(Request& request, queueing::Station& from) {
  world_.observers.remark(owner_of(request), [&] {
    return fmt::format("moves from the line of {} to that of {}",
                       world_.plan.resources[from.number].name, world_.resource_name(request));
  });
}

void Engine::promoted(Request& request) {
  world_.observers.remark(owner_of(request), [&] {
    return fmt::format("now has priority {}, after waiting {}",
                       world_.describe_value(request.priority),
                       world_.describe_duration(world_.now() - request.since));
  });
}

double Engine::cost(const Request& request, const queueing::Station& member) {
  return placement_->cost(request, member.number);
}

queueing::ResourceStatistics* Engine::second_count(const Request& request) {
  Statistics* const period = world_.period_at(request.since);
  return period != nullptr ? period->resources[request.station->number] : nullptr;
}

void Engine::fail_standing_still() const {
  const char* const cause =
      "time stands still: things go on happening at this instant; look for a loop in which no time "
      "passes";
  const Plan& plan = world_.plan;
  for (const ResourcePlan& resource : plan.resources) {
    if (last_step_ == nullptr && resource.breaks_down()) {
      world_.fail("resource " + quote(resource.name), resource.location, cause);
    }
  }
  world_.fail(last_step_ != nullptr ? *last_step_ : *plan.flows.front().first, cause);
}

}  // namespace saltus::flow
