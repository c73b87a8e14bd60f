#pragma once

#include <cstddef>

namespace saltus::host {

inline constexpr std::size_t cache_line_bytes = 64;
inline constexpr std::size_t huge_page_bytes = std::size_t{2} << 20U;

/// Uninitialised memory that starts on a cache line. From `huge_page_bytes` on it is in huge pages,
/// where there are any. Throws std::bad_alloc.
void* allocate_aligned(std::size_t bytes);
void free_aligned(void* memory) noexcept;

}  // namespace saltus::host
