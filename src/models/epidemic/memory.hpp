#pragma once

#include "host/large_vector.hpp"

// In a large town nearly every look at a person or a place misses the processor's caches.
namespace saltus::epidemic {

/// Starts to load memory that will soon be needed.
inline void fetch(const void* address) {
  __builtin_prefetch(address);
  asm volatile("");  // Or g++ drops the calls of a function that does nothing else.
}

using host::LargeVector;

}  // namespace saltus::epidemic
