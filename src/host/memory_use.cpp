#include "host/memory_use.hpp"

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <fstream>

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace saltus::host {
namespace {

std::uint64_t page_bytes() { return static_cast<std::uint64_t>(::sysconf(_SC_PAGESIZE)); }

/// The columns of /proc/self/statm.
enum class Pages { resident = 1, data = 5 };

std::uint64_t bytes_in(Pages which) {
  std::array<std::uint64_t, 6> pages{};
  std::ifstream counts("/proc/self/statm");
  for (std::uint64_t& count : pages) counts >> count;
  return pages.at(static_cast<std::size_t>(which)) * page_bytes();
}

}  // namespace

std::uint64_t physical_memory() {
  const std::uint64_t machine =
      static_cast<std::uint64_t>(::sysconf(_SC_PHYS_PAGES)) * page_bytes();
  // Without a limit the file says "max", and reading fails.
  std::uint64_t container = 0;
  std::ifstream("/sys/fs/cgroup/memory.max") >> container;
  return container > 0 ? std::min(machine, container) : machine;
}

std::uint64_t resident_memory() { return bytes_in(Pages::resident); }

void limit_further_memory(std::uint64_t bytes) {
  rlimit limit{};
  if (::getrlimit(RLIMIT_DATA, &limit) != 0) return;
  limit.rlim_cur = std::min<rlim_t>(limit.rlim_cur, bytes_in(Pages::data) + bytes);
  ::setrlimit(RLIMIT_DATA, &limit);
}

void release_free_memory() {
#ifdef __GLIBC__
  ::malloc_trim(0);
#endif
}

}  // namespace saltus::host
