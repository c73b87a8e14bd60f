#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>

#include "queueing/machines.hpp"

namespace saltus::queueing {

/// Whether it has been granted, but is evicted or its server is under repair.
inline bool is_lost(const Claim& claim) {
  return claim.state == Claim::State::evicted || Machines::is_stalled(claim);
}

/// Has one holder's evicted claims restored in the order in which they were asked for, so that it
/// does not sit idle on a later one while it lacks an earlier. Call it when what is lost changes.
/// `for_each(visit)` visits all the holder's claims.
template <class ForEach>
void restore_in_order(ForEach for_each) {
  std::uint64_t earliest = std::numeric_limits<std::uint64_t>::max();
  for_each([&](const Claim& claim) {
    if (is_lost(claim)) earliest = std::min(earliest, claim.serial);
  });
  for_each([&](Claim& claim) {
    if (claim.state != Claim::State::evicted) return;
    claim.serial > earliest ? claim.station->suspend(claim) : claim.station->resume(claim);
  });
}

}  // namespace saltus::queueing
