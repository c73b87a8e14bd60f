#include <windows.h>

#include "host/system.hpp"

namespace saltus::host {
namespace {

/// Closing the window is left to end the process, whose drafts Windows then removes.
BOOL WINAPI on_console_event(DWORD event) {
  if (event != CTRL_C_EVENT && event != CTRL_BREAK_EVENT) return FALSE;
  // Unlike ExitProcess, this waits for nothing that another thread may hold.
  if (const auto status = note_interruption()) ::TerminateProcess(::GetCurrentProcess(), *status);
  return TRUE;
}

}  // namespace

void catch_interruptions() { ::SetConsoleCtrlHandler(on_console_event, TRUE); }

}  // namespace saltus::host
