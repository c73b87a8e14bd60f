#pragma once

#include "models/traffic/run/world.hpp"

namespace saltus::traffic {

/// Ends the run if some full roads each wait for room on the next, which nothing can mend. Of
/// several such rings it names the one that closed first.
void fail_if_gridlocked(const World& world);

}  // namespace saltus::traffic
