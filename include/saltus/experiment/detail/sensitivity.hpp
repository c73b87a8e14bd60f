#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "saltus/stats/interval.hpp"

namespace saltus {
enum class Verdict;
}

namespace saltus::detail {

/// What came of moving a model's parameters down and up, one at a time.
struct SensitivityResults {
  enum class Status {
    ran,
    overloaded,  ///< It ran, but unlike the base it has no steady state.
    stranded,    ///< It ran, but unlike the base it left some who could never go on.
    unmoved,     ///< The parameter is at its limit on this side.
    invalid,     ///< The model refuses the value.
    failed,      ///< A replication failed, as in a deadlock.
  };

  /// One side of a parameter.
  struct Move {
    std::string value;  ///< Such as "2", "3.3min" or "× 0.9".
    Status status = Status::ran;
    std::string reason;                   ///< Why it is invalid, or failed.
    std::optional<std::size_t> scenario;  ///< Its place in `Results::scenarios`, if it ran.
  };

  struct Moved {
    std::string name;
    std::string value;  ///< In the base.
    Move down;
    Move up;
  };

  struct Skipped {
    std::string name;
    std::string reason;
  };

  /// A metric after a move, less the same in the base.
  struct Change : Estimate {
    Verdict verdict{};
    bool unbounded = false;  ///< Just one of the two grows without end, so it has no value.
  };

  struct Effect {
    std::size_t parameter = 0;  ///< Its place in `parameters`.
    Change down;
    Change up;
    Estimate swing;  ///< The highest less the lowest, of the base and the two moves.
  };

  struct Tornado {
    std::string metric;
    bool overall = false;  ///< It is taken over all entities, and not as the average replication.
    Estimate base;
    std::vector<Effect> effects;  ///< Those that are unbounded, and then the widest swing, first.
  };

  std::vector<Moved> parameters;
  std::vector<Skipped> skipped;
  std::vector<Tornado> rankings;
};

}  // namespace saltus::detail
