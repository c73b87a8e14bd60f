#pragma once

#include "saltus/process/detail/frames.hpp"

namespace saltus::detail {

/// Gives this thread's spare blocks back to the system, but for a few.
void trim_blocks() noexcept;

/// The list of holdings passed to the coroutine that is being made, or null if none is.
Grant** passed_to_new_frame() noexcept;

}  // namespace saltus::detail
