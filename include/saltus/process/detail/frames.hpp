#pragma once

#include <cstddef>

namespace saltus::detail {

struct Grant;

/// Memory that is recycled by size. Any thread may free it. Addresses decide nothing, so it does
/// not matter which simulations have shared the thread's stock of blocks.
void* allocate_block(std::size_t bytes);
void free_block(void* block, std::size_t bytes) noexcept;

template <class T>
struct BlockAllocator {
  using value_type = T;

  BlockAllocator() = default;
  template <class Other>
  BlockAllocator(const BlockAllocator<Other>& /*other*/) {}

  T* allocate(std::size_t count) {
    static_assert(alignof(T) <= alignof(std::max_align_t));
    return static_cast<T*>(allocate_block(count * sizeof(T)));
  }
  void deallocate(T* block, std::size_t count) { free_block(block, count * sizeof(T)); }
  bool operator==(const BlockAllocator&) const = default;
};

/// A coroutine's arguments are moved into its frame between these two calls. The second gives the
/// holdings among them, which belong to whichever process runs the coroutine.
void* begin_frame(std::size_t bytes);
Grant* end_frame() noexcept;
void free_frame(void* frame, std::size_t bytes) noexcept;

}  // namespace saltus::detail
