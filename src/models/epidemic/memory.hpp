#pragma once

#include <cstddef>
#include <cstdlib>
#include <vector>

// In a large town nearly every look at a person or a place misses the processor's caches.
namespace saltus::epidemic {

/// Starts to load memory that will soon be needed.
inline void fetch(const void* address) {
  __builtin_prefetch(address);
  asm volatile("");  // Or g++ drops the calls of a function that does nothing else.
}

/// For `std::free` to free.
void* allocate_large(std::size_t bytes);

/// Asks for huge pages for long arrays, which spares most of the look-ups of addresses.
template <class T>
struct LargeAllocator {
  using value_type = T;

  LargeAllocator() = default;
  template <class Other>
  explicit LargeAllocator(const LargeAllocator<Other>& /*other*/) {}

  T* allocate(std::size_t count) { return static_cast<T*>(allocate_large(count * sizeof(T))); }
  void deallocate(T* memory, std::size_t /*count*/) { std::free(memory); }
  bool operator==(const LargeAllocator&) const = default;
};

template <class T>
using LargeVector = std::vector<T, LargeAllocator<T>>;

}  // namespace saltus::epidemic
