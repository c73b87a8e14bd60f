#include "models/flow/events/checks/idle_check.hpp"

#include <algorithm>

#include "base/text.hpp"

namespace saltus::flow {
namespace {

bool ends_by_a_timetable(const Plan& plan) {
  return plan.until != none &&
         std::ranges::any_of(plan.expression(plan.until).slots(), [](expression::Slot slot) {
           return Reading::of(slot).kind == Reading::Kind::timetable;
         });
}

}  // namespace

bool IdleCheck::are_all_repairs(const World& world, std::size_t timers) {
  const auto is_under_way = [](const auto& repair) { return repair.first->is_scheduled(); };
  return static_cast<std::size_t>(std::ranges::count_if(world.dependents.repairs, is_under_way)) ==
         timers;
}

bool IdleCheck::anyone_will_progress(const World& world) {
  const Plan& plan = world.plan;
  const bool is_anyone_inside = world.tokens.in_use() > world.dependents.repairs.size();
  const bool is_awaited = is_anyone_inside || ends_by_a_timetable(plan);
  if (is_awaited && world.now() < world.timetables.all_shown_by(last_busy_))
    return world.calendar.pending() > 0;
  if (!is_anyone_inside) return false;
  if (world.dependents.repairs.empty()) {
    for (Index i = 0; i < world.resources.size(); ++i) {
      if (world.resources[i]->will_progress_by_itself()) return count_idle_event(world, i);
    }
    return false;
  }
  // A repair that has a crew may free the crew, or the server, for any who need servers.
  Index needed = none;
  world.tokens.for_each([&](const Token& token) {
    if (needed != none || plan.flows[token.step->flow].is_repair()) return;
    const auto note = [&](const Request& request) {
      const queueing::Sharing* const sharing = queueing::Resource::of(request).sharing();
      const bool lacks_servers = request.is_waiting() || queueing::is_lost(request) ||
                                 (sharing != nullptr && sharing->is_stalled());
      if (lacks_servers && request.units <= queueing::Resource::max_capacity_for(request))
        needed = World::resource_of(request);
    };
    if (token.requests_servers()) token.request->for_each_joint(note);
    for (const Request* held = token.holdings; held != nullptr; held = held->next_held) note(*held);
  });
  return needed != none && count_idle_event(world, needed);
}

bool IdleCheck::count_idle_event(const World& world, Index index) {
  // Shifts and repairs that go on for so long, while someone waits for them, will never help.
  constexpr std::uint64_t max_idle_events = 5'000'000;
  if (++idle_events_ > max_idle_events) {
    const ResourcePlan& resource = world.plan.resources[index];
    world.fail("resource " + quote(resource.name), resource.location,
               "entities go on waiting through shifts and repairs without ever finishing, so "
               "the run would never end; give it a 'duration' under 'run'");
  }
  return world.calendar.pending() > 0;
}

}  // namespace saltus::flow
