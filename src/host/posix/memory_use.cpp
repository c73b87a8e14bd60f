#include "host/memory_use.hpp"

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <fstream>

#ifdef __GLIBC__
#include <malloc.h>
#endif
#ifdef __APPLE__
#include <mach/mach.h>
#endif

#include "host/posix/control_groups.hpp"

namespace saltus::host {
namespace {

std::uint64_t page_bytes() { return static_cast<std::uint64_t>(::sysconf(_SC_PAGESIZE)); }

/// The columns of /proc/self/statm. Only Linux has it; elsewhere they read as 0.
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
  return std::min(machine, own_control_groups().memory().value_or(machine));
}

std::uint64_t resident_memory() {
#ifdef __APPLE__
  mach_task_basic_info_data_t task{};
  mach_msg_type_number_t count = MACH_TASK_BASIC_INFO_COUNT;
  ::task_info(mach_task_self(), MACH_TASK_BASIC_INFO, reinterpret_cast<task_info_t>(&task), &count);
  return task.resident_size;
#else
  return bytes_in(Pages::resident);
#endif
}

void limit_further_memory(std::uint64_t bytes) {
  const std::uint64_t now = bytes_in(Pages::data);
  rlimit limit{};
  if (now == 0 || ::getrlimit(RLIMIT_DATA, &limit) != 0) return;
  limit.rlim_cur = std::min<rlim_t>(limit.rlim_cur, now + bytes);
  ::setrlimit(RLIMIT_DATA, &limit);
}

void release_free_memory() {
#ifdef __GLIBC__
  ::malloc_trim(0);
#endif
}

}  // namespace saltus::host
