#include "saltus/kernel/detail/pool.hpp"

#include "host/memory.hpp"

namespace saltus::detail {

void FreeSlab::operator()(std::byte* memory) const noexcept { host::free_aligned(memory); }

Slab allocate_slab(std::size_t bytes) {
  return Slab(static_cast<std::byte*>(host::allocate_aligned(bytes)));
}

}  // namespace saltus::detail
