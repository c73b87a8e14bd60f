#pragma once

#include <string_view>

namespace saltus {

/// Why a run returned. It can be continued after any of these.
enum class Stop {
  drained,            ///< No events are left.
  time,               ///< The end time was reached; the events at that very time have happened.
  event_count,        ///< The allowed number of events has happened.
  condition,          ///< The caller's condition holds.
  requested,          ///< The model called `stop()`.
  time_stands_still,  ///< An anomaly: too many events happened at one instant.
  limit_reached,      ///< An anomaly: too many events are pending.
};

/// The enumerator as it is spelled above.
std::string_view name(Stop stop);

/// Whether the run ended because the model is faulty, so that its results mean nothing.
constexpr bool is_anomaly(Stop stop) {
  return stop == Stop::time_stands_still || stop == Stop::limit_reached;
}

}  // namespace saltus
