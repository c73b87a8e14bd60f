#pragma once

#include "saltus/process/detail/frames.hpp"

namespace saltus::detail {

/// Gives this thread's spare blocks back to the system, but for a few.
void trim_blocks() noexcept;

}  // namespace saltus::detail
