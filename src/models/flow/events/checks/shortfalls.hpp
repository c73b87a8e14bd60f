#pragma once

#include <vector>

#include "models/flow/events/world.hpp"

namespace saltus::flow {

/// Warnings about those who are still inside when a replication ends. `drained` says that nothing
/// was left to happen.
std::vector<Warning> warn_of_those_inside(const World& world, bool drained);

}  // namespace saltus::flow
