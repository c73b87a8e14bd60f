#pragma once

#include <array>
#include <cstddef>
#include <new>
#include <utility>

namespace saltus::detail {

struct Grant;

/// A thread's stock of blocks, by size. Each is an allocation of its own, so it may outlive the
/// thread that made it.
struct Spares {
  struct Block {
    Block* next;
  };

  // Small sizes go in steps of 16, less the 8 bytes that malloc adds; larger ones double.
  static constexpr std::size_t small_classes = 256;
  static constexpr std::size_t large_classes = 16;
  static constexpr std::size_t small_class_of(std::size_t bytes) { return (bytes + 7) / 16; }

  void* take(std::size_t index) { return std::exchange(lists[index], lists[index]->next); }
  void keep(void* block, std::size_t index) { lists[index] = new (block) Block{lists[index]}; }

  std::array<Block*, small_classes + large_classes> lists{};
  bool open = false;  ///< Blocks may be kept: they will be freed when the thread ends.
  bool making_frame = false;
  Grant* passed = nullptr;
};

/// A program reaches this in one instruction, where a shared library must make a call. So the usual
/// uses of it are inline.
extern constinit thread_local Spares spares;

void* allocate_block_slowly(std::size_t bytes);
void free_block_slowly(void* block, std::size_t bytes) noexcept;

/// Memory that is recycled by size. Any thread may free it. Addresses decide nothing, so it does
/// not matter which simulations have shared the thread's stock of blocks.
inline void* allocate_block(std::size_t bytes) {
  const std::size_t index = Spares::small_class_of(bytes);
  if (index >= Spares::small_classes || spares.lists[index] == nullptr) [[unlikely]] {
    return allocate_block_slowly(bytes);
  }
  return spares.take(index);
}

inline void free_block(void* block, std::size_t bytes) noexcept {
  const std::size_t index = Spares::small_class_of(bytes);
  if (index >= Spares::small_classes || !spares.open) [[unlikely]] {
    return free_block_slowly(block, bytes);
  }
  spares.keep(block, index);
}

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
inline void* begin_frame(std::size_t bytes) {
  void* const frame = allocate_block(bytes);
  spares.making_frame = true;
  return frame;
}

inline Grant* end_frame() noexcept {
  spares.making_frame = false;
  return spares.passed != nullptr ? std::exchange(spares.passed, nullptr) : nullptr;
}

inline void free_frame(void* frame, std::size_t bytes) noexcept {
  if (spares.making_frame) [[unlikely]] {
    end_frame();  // Copying an argument has thrown.
  }
  free_block(frame, bytes);
}

}  // namespace saltus::detail
