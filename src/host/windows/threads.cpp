#include "host/threads.hpp"

#include <windows.h>

#include <algorithm>
#include <bit>

namespace saltus::host {

std::size_t usable_cores() {
  const std::size_t machine = ::GetActiveProcessorCount(ALL_PROCESSOR_GROUPS);
  std::size_t cores = machine;
  // The masks are of one group of up to 64 processors, so they count only if some are left out.
  DWORD_PTR allowed = 0;
  DWORD_PTR group = 0;
  if (::GetProcessAffinityMask(::GetCurrentProcess(), &allowed, &group) != 0 && allowed != group)
    cores = std::popcount(allowed);
  // A job's cap is in ten-thousandths of the whole machine.
  constexpr DWORD capped =
      JOB_OBJECT_CPU_RATE_CONTROL_ENABLE | JOB_OBJECT_CPU_RATE_CONTROL_HARD_CAP;
  JOBOBJECT_CPU_RATE_CONTROL_INFORMATION job{};
  ::QueryInformationJobObject(nullptr, JobObjectCpuRateControlInformation, &job, sizeof job,
                              nullptr);
  if ((job.ControlFlags & capped) == capped)
    cores = std::min(cores, (machine * job.CpuRate + 9'999) / 10'000);
  return std::max<std::size_t>(cores, 1);
}

void sleep_forever() {
  for (;;) ::Sleep(INFINITE);
}

}  // namespace saltus::host
