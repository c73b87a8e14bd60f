#include "models/epidemic/memory.hpp"

#include <sys/mman.h>

#include <new>

namespace saltus::epidemic {

void* allocate_large(std::size_t bytes) {
  constexpr std::size_t huge_page = std::size_t{2} << 20U;
  const bool is_large = bytes >= huge_page / 4;
  const std::size_t whole = (bytes + huge_page - 1) / huge_page * huge_page;
  void* memory = is_large ? std::aligned_alloc(huge_page, whole) : std::malloc(bytes);
  if (memory == nullptr) throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
  if (is_large) madvise(memory, whole, MADV_HUGEPAGE);  // It is only a wish.
#endif
  return memory;
}

}  // namespace saltus::epidemic
