#pragma once

#include <cstdint>

namespace saltus {

/// Orders the events of one instant. Within a phase they happen in the order scheduled.
enum class Phase : std::uint8_t {
  early,   ///< Before the ordinary events.
  normal,  ///< The default.
  allot,   ///< When all that is due has happened: resources choose whom to serve.
  late,    ///< When the instant is settled: for observers.
};

}  // namespace saltus
