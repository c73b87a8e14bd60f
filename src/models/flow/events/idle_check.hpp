#pragma once

#include <cstdint>

#include "models/flow/events/world.hpp"

namespace saltus::flow {

/// Shifts and breakdowns go on for ever, so a run with no duration needs telling when it is over.
class IdleCheck {
 public:
  /// Whether only they are left, and they help nobody. Fails the run if they seem to help someone,
  /// but never do.
  bool is_over(World& world) {
    if (world.calendar.pending() == world.allocator.background_timers()) {
      return !world.calendar.anything_due() && !anyone_will_progress(world);
    }
    idle_events_ = 0;
    return false;
  }

 private:
  bool anyone_will_progress(const World& world);

  std::uint64_t idle_events_ = 0;
};

}  // namespace saltus::flow
