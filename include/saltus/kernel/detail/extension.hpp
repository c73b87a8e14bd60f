#pragma once

#include <cstdint>

#include "saltus/kernel/stop.hpp"

namespace saltus::detail {

/// What a later layer keeps in a simulation, and which must end with it.
class Extension {
 public:
  enum class Outlook {
    unconcerned,  ///< It need not hear of events until it asks again.
    watching,
    idle,  ///< What is pending will never lead to anything, so a run with no end time is over.
  };

  /// Does just what the simulation's own `run` would, in a loop that has the extension's commonest
  /// events inlined.
  virtual Stop run(double until, std::uint64_t max_events) = 0;

  /// Called, once it has asked, at the start of a run and after each event.
  virtual Outlook after_event() = 0;

  /// The simulation is ending: destroys the user's objects. It may be called again.
  virtual void clear() noexcept = 0;

  /// The simulation will touch neither this nor any of its timers again.
  virtual void detach() noexcept = 0;

 protected:
  ~Extension() = default;
};

}  // namespace saltus::detail
