#pragma once

#include <cstdint>

// How much memory the whole process has, and may have.
namespace saltus::host {

/// The machine's, or its container's if that has less.
std::uint64_t physical_memory();

/// What the process holds now; 0 if the system does not say.
std::uint64_t resident_memory();

/// From now on an allocation fails if the process would then have so much more than it has now.
/// It does nothing where the system has no such limit, as on macOS.
void limit_further_memory(std::uint64_t bytes);

/// Gives the system back what has been freed.
void release_free_memory();

}  // namespace saltus::host
