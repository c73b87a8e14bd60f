#pragma once

#include <cstddef>

namespace saltus::host {

/// How many threads can run at once, allowing for this process's affinity and its container's
/// quota.
std::size_t usable_cores();

/// Keeps the calling thread asleep until the process ends.
[[noreturn]] void sleep_forever();

}  // namespace saltus::host
