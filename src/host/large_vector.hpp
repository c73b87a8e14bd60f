#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

#include "host/memory.hpp"

namespace saltus::host {

template <class T>
struct LargeAllocator {
  using value_type = T;

  LargeAllocator() = default;
  template <class Other>
  explicit LargeAllocator(const LargeAllocator<Other>& /*other*/) {}

  T* allocate(std::size_t count) {
    static_assert(alignof(T) <= cache_line_bytes);
    const std::size_t bytes = count * sizeof(T);
    // A quarter of a huge page is worth a whole one.
    const std::size_t least = bytes >= huge_page_bytes / 4 ? huge_page_bytes : 1;
    return static_cast<T*>(allocate_aligned(std::max(bytes, least)));
  }
  void deallocate(T* memory, std::size_t /*count*/) { free_aligned(memory); }
  bool operator==(const LargeAllocator&) const = default;
};

/// For a long array that is read at random. It starts on a cache line, and gets huge pages where
/// there are any, which spares most of the look-ups of addresses.
template <class T>
using LargeVector = std::vector<T, LargeAllocator<T>>;

}  // namespace saltus::host
