#include "saltus/kernel/detail/pool.hpp"

#include <cstdlib>

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace saltus::detail {

void FreeSlab::operator()(std::byte* memory) const noexcept { std::free(memory); }

Slab allocate_slab(std::size_t bytes) {
  constexpr std::size_t cache_line = 64;
  constexpr std::size_t huge_page = std::size_t{2} << 20;
  const std::size_t alignment = bytes >= huge_page ? huge_page : cache_line;
  const std::size_t rounded = (bytes + alignment - 1) / alignment * alignment;
  void* memory = std::aligned_alloc(alignment, rounded);
  if (memory == nullptr) throw std::bad_alloc();
#ifdef __linux__
  // Large models reach their records at random, and would miss the address cache on each.
  if (alignment == huge_page) madvise(memory, rounded, MADV_HUGEPAGE);
#endif
  return Slab(static_cast<std::byte*>(memory));
}

}  // namespace saltus::detail
