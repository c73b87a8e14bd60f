#pragma once

#include <unordered_map>
#include <vector>

#include "models/flow/events/world.hpp"

namespace saltus::flow {

/// A request in a cycle, and the one whose holding is in the way of the request before.
struct WaitLink {
  const Request* request;
  const Token* holder;
};

using Holdings = std::unordered_map<const Token*, std::vector<const Request*>>;

/// Fails the run, telling who in the cycle holds what, and waits for what.
[[noreturn]] void report_deadlock(const World& world, const std::vector<WaitLink>& cycle,
                                  const Holdings& holdings);

}  // namespace saltus::flow
