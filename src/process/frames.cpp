#include "process/frames.hpp"

#include <array>
#include <new>
#include <utility>

#if __has_include(<sanitizer/asan_interface.h>)
#include <sanitizer/asan_interface.h>
#else
#define ASAN_POISON_MEMORY_REGION(address, size) ((void)0)
#define ASAN_UNPOISON_MEMORY_REGION(address, size) ((void)0)
#endif

namespace saltus::detail {
namespace {

// Small sizes go in steps of 16, less the 8 bytes that malloc adds; larger ones double.
constexpr std::size_t small_classes = 256;
constexpr std::size_t large_classes = 16;
constexpr std::size_t bytes_kept_of_a_size = std::size_t{64} << 10;

constexpr std::size_t size_of_class(std::size_t index) {
  return index < small_classes ? index * 16 + 8 : (small_classes * 32) << (index - small_classes);
}

std::size_t class_of_size(std::size_t bytes) {
  std::size_t index = (bytes + 7) / 16;
  if (index < small_classes) return index;
  index = small_classes;
  while (index < small_classes + large_classes && size_of_class(index) < bytes) ++index;
  return index;
}

struct SpareBlock {
  SpareBlock* next;
};

// Each block is an allocation of its own, so it may outlive the thread that made it.
struct Spares {
  std::array<SpareBlock*, small_classes + large_classes> lists{};
  bool open = false;  // Blocks may be kept: they will be freed when the thread ends.
  bool making_frame = false;
  Grant* passed = nullptr;
};

constinit thread_local Spares spares;

SpareBlock* take_spare(std::size_t index) {
  SpareBlock* const block = spares.lists[index];
  ASAN_UNPOISON_MEMORY_REGION(block, size_of_class(index));
  spares.lists[index] = block->next;
  return block;
}

void keep_at_most(std::size_t bytes_of_a_size) {
  for (std::size_t index = 0; index < spares.lists.size(); ++index) {
    SpareBlock** rest = &spares.lists[index];
    for (std::size_t kept = size_of_class(index); *rest != nullptr && kept <= bytes_of_a_size;
         kept += size_of_class(index)) {
      rest = &(*rest)->next;
    }
    while (*rest != nullptr) ::operator delete(std::exchange(*rest, (*rest)->next));
  }
}

struct SparesKeeper {
  SparesKeeper() { spares.open = true; }
  SparesKeeper(const SparesKeeper&) = delete;
  SparesKeeper& operator=(const SparesKeeper&) = delete;
  ~SparesKeeper() {
    spares.open = false;
    keep_at_most(0);
  }
};

[[gnu::noinline]] void* new_block(std::size_t bytes) {
  thread_local const SparesKeeper keeper;
  return ::operator new(bytes);
}

}  // namespace

void* allocate_block(std::size_t bytes) {
  const std::size_t index = class_of_size(bytes);
  if (index == spares.lists.size()) return ::operator new(bytes);
  return spares.lists[index] != nullptr ? take_spare(index) : new_block(size_of_class(index));
}

void free_block(void* block, std::size_t bytes) noexcept {
  const std::size_t index = class_of_size(bytes);
  if (index == spares.lists.size() || !spares.open) {
    ::operator delete(block);
    return;
  }
  spares.lists[index] = new (block) SpareBlock{spares.lists[index]};
  ASAN_POISON_MEMORY_REGION(spares.lists[index] + 1, size_of_class(index) - sizeof(SpareBlock));
}

void trim_blocks() noexcept { keep_at_most(bytes_kept_of_a_size); }

void* begin_frame(std::size_t bytes) {
  void* const frame = allocate_block(bytes);
  spares.making_frame = true;
  return frame;
}

Grant* end_frame() noexcept {
  spares.making_frame = false;
  return std::exchange(spares.passed, nullptr);
}

void free_frame(void* frame, std::size_t bytes) noexcept {
  end_frame();  // Copying an argument may have thrown.
  free_block(frame, bytes);
}

Grant** passed_to_new_frame() noexcept { return spares.making_frame ? &spares.passed : nullptr; }

}  // namespace saltus::detail
