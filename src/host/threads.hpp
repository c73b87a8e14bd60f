#pragma once

#include <cstddef>

namespace saltus {

/// How many threads can run at once, allowing for this process's affinity and its container's
/// quota.
std::size_t usable_cores();

}  // namespace saltus
