#pragma once

#include "models/flow/events/world.hpp"

namespace saltus::flow {

/// Whether anyone in this model can wait for one resource while holding another.
bool can_deadlock(const Plan& plan);

/// Ends the run if some entities can never move because each waits for another of them. The
/// instant must be settled. It takes time in proportion to the number of entities. Unless the run
/// has `drained`, servers and room that follow a variable may yet grow.
void fail_if_deadlocked(const World& world, bool drained = false);

}  // namespace saltus::flow
