#pragma once

#include <cstdint>

#include "saltus/random/stream.hpp"

namespace saltus::detail {

/// What a draw needs more random numbers for, beyond the one at its position.
enum class Purpose : std::uint64_t { accept, retry, boost, second_gamma, phase, hat };

// Indices count down from the top, clear of those that a model would choose.
inline Stream side_stream(const Stream& stream, Purpose purpose) {
  Stream side = stream.substream(~static_cast<std::uint64_t>(purpose));
  side.seek(stream.position());
  return side;
}

}  // namespace saltus::detail
