#include "models/flow/events/idle_check.hpp"

#include "base/text.hpp"

namespace saltus::flow {

bool IdleCheck::anyone_will_progress(const World& world) {
  // Shifts and repairs that go on for so long, while someone waits for them, will never help.
  constexpr std::uint64_t max_idle_events = 5'000'000;
  for (std::size_t i = 0; i < world.resources.size(); ++i) {
    if (!world.resources[i]->will_progress_by_itself()) continue;
    if (++idle_events_ > max_idle_events) {
      const ResourcePlan& resource = world.plan.resources[i];
      world.fail("resource " + quote(resource.name), resource.location,
                 "entities go on waiting through shifts and repairs without ever finishing, so "
                 "the run would never end; give it a 'duration' under 'run'");
    }
    return world.calendar.pending() > 0;
  }
  return false;
}

}  // namespace saltus::flow
