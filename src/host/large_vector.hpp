#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

#include "saltus/kernel/detail/pool.hpp"

namespace saltus::detail {

template <class T>
struct LargeAllocator {
  using value_type = T;

  LargeAllocator() = default;
  template <class Other>
  explicit LargeAllocator(const LargeAllocator<Other>& /*other*/) {}

  T* allocate(std::size_t count) {
    static_assert(alignof(T) <= 64);
    constexpr std::size_t huge_page = std::size_t{2} << 20U;
    const std::size_t bytes = count * sizeof(T);
    // A quarter of a huge page is worth a whole one.
    const std::size_t least = bytes >= huge_page / 4 ? huge_page : 1;
    return reinterpret_cast<T*>(allocate_slab(std::max(bytes, least)).release());
  }
  void deallocate(T* memory, std::size_t /*count*/) {
    FreeSlab()(reinterpret_cast<std::byte*>(memory));
  }
  bool operator==(const LargeAllocator&) const = default;
};

/// For a long array that is read at random. It starts on a cache line, and gets huge pages where
/// there are any, which spares most of the look-ups of addresses.
template <class T>
using LargeVector = std::vector<T, LargeAllocator<T>>;

}  // namespace saltus::detail
