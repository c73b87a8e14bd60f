#include "host/memory_use.hpp"

#include <malloc.h>
#include <windows.h>
// It must follow windows.h.
#include <psapi.h>

#include <algorithm>

namespace saltus::host {
namespace {

PROCESS_MEMORY_COUNTERS memory_counters() {
  PROCESS_MEMORY_COUNTERS counters{};
  ::K32GetProcessMemoryInfo(::GetCurrentProcess(), &counters, sizeof counters);
  return counters;
}

}  // namespace

std::uint64_t physical_memory() {
  MEMORYSTATUSEX machine{.dwLength = sizeof(MEMORYSTATUSEX)};
  ::GlobalMemoryStatusEx(&machine);
  std::uint64_t bytes = machine.ullTotalPhys;
  // A container, or a batch system, puts the process in a job.
  JOBOBJECT_EXTENDED_LIMIT_INFORMATION job{};
  ::QueryInformationJobObject(nullptr, JobObjectExtendedLimitInformation, &job, sizeof job,
                              nullptr);
  const DWORD limits = job.BasicLimitInformation.LimitFlags;
  if ((limits & JOB_OBJECT_LIMIT_JOB_MEMORY) != 0)
    bytes = std::min<std::uint64_t>(bytes, job.JobMemoryLimit);
  if ((limits & JOB_OBJECT_LIMIT_PROCESS_MEMORY) != 0)
    bytes = std::min<std::uint64_t>(bytes, job.ProcessMemoryLimit);
  return bytes;
}

std::uint64_t resident_memory() { return memory_counters().WorkingSetSize; }

void limit_further_memory(std::uint64_t bytes) {
  const HANDLE job = ::CreateJobObjectW(nullptr, nullptr);
  if (job == nullptr) return;
  JOBOBJECT_EXTENDED_LIMIT_INFORMATION limit{};
  limit.BasicLimitInformation.LimitFlags =
      JOB_OBJECT_LIMIT_PROCESS_MEMORY | JOB_OBJECT_LIMIT_SILENT_BREAKAWAY_OK;
  limit.ProcessMemoryLimit = memory_counters().PagefileUsage + bytes;
  if (::SetInformationJobObject(job, JobObjectExtendedLimitInformation, &limit, sizeof limit) != 0)
    ::AssignProcessToJobObject(job, ::GetCurrentProcess());
  ::CloseHandle(job);  // A job lasts while a process is in it.
}

void release_free_memory() { ::_heapmin(); }

}  // namespace saltus::host
