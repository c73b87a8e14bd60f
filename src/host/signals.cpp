#include "host/signals.hpp"

#include <unistd.h>

#include <csignal>
#include <ctime>

namespace saltus::host {
namespace {

std::atomic<int> status_on_interruption = 1;
std::atomic<bool> deferring = false;
std::atomic<bool> interruption = false;
std::atomic<std::time_t> interrupted_at = 0;

void on_interruption(int /*signal*/) {
  // Some tools signal a process and then its group, which must not count as asking twice.
  const std::time_t now = std::time(nullptr);
  if (!interruption) interrupted_at = now;
  interruption = true;
  if (!deferring || now >= interrupted_at + 2) ::_exit(status_on_interruption);
}

}  // namespace

void handle_signals(int interrupted_status) {
  status_on_interruption = interrupted_status;
  struct sigaction action{};
  action.sa_handler = on_interruption;
  action.sa_flags = SA_RESTART;
  ::sigaction(SIGINT, &action, nullptr);
  ::sigaction(SIGTERM, &action, nullptr);
  action.sa_handler = SIG_IGN;
  ::sigaction(SIGXFSZ, &action, nullptr);
}

const std::atomic<bool>& defer_interruption() {
  deferring = true;
  return interruption;
}

}  // namespace saltus::host
