#include "host/threads.hpp"

#include <sched.h>
#include <unistd.h>

#include <algorithm>
#include <thread>

#include "host/posix/control_groups.hpp"

namespace saltus::host {

std::size_t usable_cores() {
  std::size_t cores = std::thread::hardware_concurrency();
#ifdef __linux__
  cpu_set_t allowed;
  if (::sched_getaffinity(0, sizeof allowed, &allowed) == 0) cores = CPU_COUNT(&allowed);
  cores = std::min<std::size_t>(cores, own_control_groups().cores().value_or(cores));
#endif
  return std::max<std::size_t>(cores, 1);
}

void sleep_forever() {
  for (;;) ::pause();
}

}  // namespace saltus::host
