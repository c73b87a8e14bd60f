#include "host/memory.hpp"

#include <malloc.h>

#include <new>

namespace saltus::host {

// Windows gives huge pages only to users with a privilege that few have.
void* allocate_aligned(std::size_t bytes) {
  void* memory = ::_aligned_malloc(bytes, cache_line_bytes);
  if (memory == nullptr) throw std::bad_alloc();
  return memory;
}

void free_aligned(void* memory) noexcept { ::_aligned_free(memory); }

}  // namespace saltus::host
