#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <new>
#include <type_traits>
#include <vector>

namespace saltus::detail {

struct FreeSlab {
  void operator()(std::byte* memory) const noexcept;
};
using Slab = std::unique_ptr<std::byte, FreeSlab>;

/// Uninitialised memory that starts on a cache line.
Slab allocate_slab(std::size_t bytes);

/// Recycles objects, linking the free ones through their member `T* next`.
///
/// An object is constructed once and lives as long as the pool: one that is taken again is as it
/// was given back. So a stale pointer may be read, to learn from a serial number that it is stale.
template <class T>
class Pool {
 public:
  T* take() {
    T* object = free_;
    if (object == nullptr) [[unlikely]] {
      return make();
    }
    free_ = static_cast<T*>(object->next);
    return object;
  }

  void give_back(T* object) noexcept {
    object->next = free_;
    free_ = object;
  }

  /// Whether `address` is that of an object of this pool, free or not.
  bool owns(const T* address) const noexcept {
    for (auto block = blocks_.rbegin(); block != blocks_.rend(); ++block) {
      const auto offset = reinterpret_cast<std::uintptr_t>(address) -
                          reinterpret_cast<std::uintptr_t>(block->slab.get());
      if (offset < block->used * sizeof(T)) return offset % sizeof(T) == 0;
    }
    return false;
  }

  /// Visits every object, free or not, in the order they were made.
  template <class Visit>
  void for_each(Visit visit) const {
    // NOLINTNEXTLINE(modernize-loop-convert): a visit may add blocks.
    for (std::size_t block = 0; block < blocks_.size(); ++block) {
      for (std::size_t i = 0; i < blocks_[block].used; ++i) {
        visit(*std::launder(reinterpret_cast<T*>(blocks_[block].slab.get() + i * sizeof(T))));
      }
    }
  }

 private:
  struct Block {
    Slab slab;
    std::size_t capacity;
    std::size_t used;
  };

  [[gnu::noinline]] T* make() {
    constexpr std::size_t first_capacity = 4096 / sizeof(T) + 1;
    static_assert(std::is_trivially_destructible_v<T> && alignof(T) <= 64);
    if (blocks_.empty() || blocks_.back().used == blocks_.back().capacity) {
      const std::size_t capacity =
          blocks_.empty() ? first_capacity : blocks_.back().capacity * 3 / 2;
      blocks_.push_back({allocate_slab(capacity * sizeof(T)), capacity, 0});
    }
    Block& block = blocks_.back();
    return new (block.slab.get() + block.used++ * sizeof(T)) T;
  }

  T* free_ = nullptr;
  std::vector<Block> blocks_;
};

}  // namespace saltus::detail
