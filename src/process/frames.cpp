#include "process/frames.hpp"

#include <new>
#include <utility>

#if defined(__SANITIZE_ADDRESS__)
#define SALTUS_CHECKS_ADDRESSES
#elif defined(__has_feature)
#if __has_feature(address_sanitizer)
#define SALTUS_CHECKS_ADDRESSES
#endif
#endif

namespace saltus::detail {

constinit thread_local Spares spares;

namespace {

// AddressSanitizer can tell that a frame is gone only if its block is not recycled.
#ifdef SALTUS_CHECKS_ADDRESSES
constexpr bool recycles = false;
#else
constexpr bool recycles = true;
#endif

constexpr std::size_t bytes_kept_of_a_size = std::size_t{64} << 10;

constexpr std::size_t size_of_class(std::size_t index) {
  constexpr std::size_t small = Spares::small_classes;
  return index < small ? index * 16 + 8 : (small * 32) << (index - small);
}

std::size_t class_of_size(std::size_t bytes) {
  std::size_t index = Spares::small_class_of(bytes);
  if (index < Spares::small_classes) return index;
  index = Spares::small_classes;
  while (index < spares.lists.size() && size_of_class(index) < bytes) ++index;
  return index;
}

void keep_at_most(std::size_t bytes_of_a_size) {
  for (std::size_t index = 0; index < spares.lists.size(); ++index) {
    Spares::Block** rest = &spares.lists[index];
    for (std::size_t kept = size_of_class(index); *rest != nullptr && kept <= bytes_of_a_size;
         kept += size_of_class(index)) {
      rest = &(*rest)->next;
    }
    while (*rest != nullptr) ::operator delete(std::exchange(*rest, (*rest)->next));
  }
}

struct SparesKeeper {
  SparesKeeper() { spares.open = recycles; }
  SparesKeeper(const SparesKeeper&) = delete;
  SparesKeeper& operator=(const SparesKeeper&) = delete;
  ~SparesKeeper() {
    spares.open = false;
    keep_at_most(0);
  }
};

}  // namespace

void* allocate_block_slowly(std::size_t bytes) {
  const std::size_t index = class_of_size(bytes);
  if (index == spares.lists.size()) return ::operator new(bytes);
  if (spares.lists[index] != nullptr) return spares.take(index);
  thread_local const SparesKeeper keeper;
  return ::operator new(size_of_class(index));
}

void free_block_slowly(void* block, std::size_t bytes) noexcept {
  const std::size_t index = class_of_size(bytes);
  if (index == spares.lists.size() || !spares.open) return ::operator delete(block);
  spares.keep(block, index);
}

void trim_blocks() noexcept { keep_at_most(bytes_kept_of_a_size); }

}  // namespace saltus::detail
