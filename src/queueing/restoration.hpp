#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>

#include "queueing/machines.hpp"

namespace saltus::queueing {

/// Whether it has been granted, but is preempted or its server is under repair.
inline bool is_lost(const Request& request) {
  return request.state == Request::State::preempted || request.state == Request::State::dropped ||
         Machines::is_stalled(request);
}

/// Has one holder's preempted requests restored in the order in which they were asked for, so that
/// it does not sit idle on a later one while it lacks an earlier. Call it when what is lost
/// changes. `for_each(visit)` visits all the holder's requests.
template <class ForEach>
void restore_in_order(ForEach for_each) {
  std::uint64_t earliest = std::numeric_limits<std::uint64_t>::max();
  for_each([&](const Request& request) {
    if (is_lost(request)) earliest = std::min(earliest, request.serial);
  });
  for_each([&](Request& request) {
    if (request.state != Request::State::preempted) return;
    request.serial > earliest ? request.station->suspend(request)
                              : request.station->resume(request);
  });
}

}  // namespace saltus::queueing
