#include "models/epidemic/memory.hpp"

#include <sys/mman.h>

#include <new>

namespace saltus::epidemic {
namespace {

constexpr std::size_t huge_page = std::size_t{2} << 20U;

bool is_large(std::size_t bytes) { return bytes >= huge_page / 4; }

}  // namespace

void* allocate_large(std::size_t bytes) {
  if (!is_large(bytes)) return ::operator new(bytes);
  const std::size_t whole = (bytes + huge_page - 1) / huge_page * huge_page;
  void* memory = ::operator new(whole, std::align_val_t{huge_page});
#ifdef MADV_HUGEPAGE
  madvise(memory, whole, MADV_HUGEPAGE);  // It is only a wish.
#endif
  return memory;
}

void free_large(void* memory, std::size_t bytes) {
  is_large(bytes) ? ::operator delete(memory, std::align_val_t{huge_page})
                  : ::operator delete(memory);
}

}  // namespace saltus::epidemic
