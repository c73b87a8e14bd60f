#pragma once

#include <atomic>

namespace saltus::host {

/// From now on Ctrl-C and SIGTERM (or Ctrl-Break) end the process with that exit status, and a file
/// that outgrows the process's limit is a failed write.
void handle_signals(int interrupted_status);

/// From now on they only set the flag that is returned, so that what has finished can be reported.
/// Another, two seconds or more after the first, still ends the process.
const std::atomic<bool>& defer_interruption();

}  // namespace saltus::host
