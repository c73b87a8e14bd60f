#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

#include "saltus/kernel/detail/pool.hpp"

namespace saltus::traffic {

template <class T>
struct SlabAllocator {
  using value_type = T;

  SlabAllocator() = default;
  template <class Other>
  explicit SlabAllocator(const SlabAllocator<Other>& /*other*/) {}

  T* allocate(std::size_t count) {
    const std::size_t bytes = std::max<std::size_t>(count, 1) * sizeof(T);
    return reinterpret_cast<T*>(detail::allocate_slab(bytes).release());
  }
  void deallocate(T* memory, std::size_t /*count*/) {
    detail::FreeSlab()(reinterpret_cast<std::byte*>(memory));
  }
  bool operator==(const SlabAllocator&) const = default;
};

/// For a large table that is read at random: it gets large pages of memory, where there are any.
template <class T>
using SlabVector = std::vector<T, SlabAllocator<T>>;

}  // namespace saltus::traffic
