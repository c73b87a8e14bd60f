#pragma once

#include <cstdint>

#include "models/flow/events/world.hpp"

namespace saltus::flow {

/// Shifts, breakdowns and timetables go on for ever, so a run with no duration needs telling when
/// it is over.
class IdleCheck {
 public:
  /// Whether only they are left, and they help nobody. Fails the run if they seem to help someone,
  /// but never do.
  bool is_over(World& world) {
    const std::size_t others = world.calendar.pending() - world.allocator.background_timers();
    if (others <= world.dependents.repairs.size() &&
        (others == 0 || are_all_repairs(world, others)))
      return !world.calendar.anything_due() && !anyone_will_progress(world);
    idle_events_ = 0;
    last_busy_ = world.now();
    return false;
  }

 private:
  static bool are_all_repairs(const World& world, std::size_t timers);
  bool anyone_will_progress(const World& world);
  bool count_idle_event(const World& world, Index index);

  std::uint64_t idle_events_ = 0;
  double last_busy_ = 0;
};

}  // namespace saltus::flow
