#pragma once

#include <string>
#include <variant>
#include <vector>

#include "models/flow/plan/index.hpp"

// What a step does, as plain data: all that theory, the checks and the diagram know of it. Unless
// its name says otherwise, an Index here is a formula.
namespace saltus::flow::effect {

/// It takes no time, and changes nothing that theory follows.
struct Bookkeeping {};

struct Assignment {
  Index attribute;
  Index value;
};

struct Delay {
  Index duration;
};

struct Resources {
  std::vector<Index> resources;
  bool any = false;  ///< One of them is meant, not all.
};

/// The entity queues for servers, and holds them.
struct Service : Resources {
  bool is_seize = false;  ///< It keeps them until a `Release`, and has no duration.
  Index duration = none;
  Index wrap_up = none;
  Index priority = none;
  Index units = none;
  bool may_block = false;  ///< Afterwards it may find no room, and keep its servers.
};

struct Release : Resources {};

/// The entity takes one of the step's `branches`, or else goes on.
struct Choice {
  /// A branch has a chance, a condition or neither.
  struct Guard {
    Index chance = none;
    Index condition = none;
  };

  std::vector<Guard> guards;
};

struct Exit {
  Index outcome;
};

/// The entity takes all of the step's `branches`, which end at one `Join`.
struct Fork {};
struct Join {};

struct Batch {
  Index size;
};
struct Unbatch {};

/// The entity waits for something other than servers. Theory claims nothing beyond it.
struct Wait {
  std::string awaited;  ///< "a condition"
  std::string in_vain;  ///< "a condition that will never hold"
  std::string telling;  ///< "waits until level > 3"
  Index stock = none;   ///< If it is at a stock.
  bool takes = false;   ///< From that stock.
  bool can_hold_up = true;
};

}  // namespace saltus::flow::effect

namespace saltus::flow {

/// Whoever visits one handles every alternative by name, so that a new one cannot be overlooked.
using Effect = std::variant<effect::Bookkeeping, effect::Assignment, effect::Delay, effect::Service,
                            effect::Release, effect::Choice, effect::Exit, effect::Fork,
                            effect::Join, effect::Batch, effect::Unbatch, effect::Wait>;

/// Makes one visitor of several lambdas.
template <class... Cases>
struct Overloaded : Cases... {
  using Cases::operator()...;
};
template <class... Cases>
Overloaded(Cases...) -> Overloaded<Cases...>;

/// For a case that serves several alternatives.
template <class Type, class... Types>
concept OneOf = (std::is_same_v<Type, Types> || ...);

}  // namespace saltus::flow
