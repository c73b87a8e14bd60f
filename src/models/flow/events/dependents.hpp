#pragma once

#include <cstddef>
#include <memory>
#include <unordered_map>

#include "models/flow/events/token.hpp"

namespace saltus::flow {

/// Who and what waits for an entity to leave. The order of these maps must decide nothing.
struct Dependents {
  /// At a `spawn` with `wait: true`.
  struct Wait {
    Token* parent;  ///< Null once it has stopped waiting.
    std::size_t left;
  };
  struct Repair {
    Index resource;
    queueing::Machine* machine;
  };

  std::unordered_map<const Token*, std::shared_ptr<Wait>> waits;    ///< By the parent.
  std::unordered_map<const Token*, std::shared_ptr<Wait>> awaited;  ///< By each child.
  std::unordered_map<const Token*, Repair> repairs;
};

}  // namespace saltus::flow
