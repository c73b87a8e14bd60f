#include <unistd.h>

#include <csignal>

#include "host/posix/drafts.hpp"
#include "host/system.hpp"

namespace saltus::host {
namespace {

void on_interruption(int /*signal*/) {
  if (const auto status = note_interruption()) {
    remove_drafts();
    ::_exit(*status);
  }
}

}  // namespace

void catch_interruptions() {
  struct sigaction action{};
  action.sa_handler = on_interruption;
  action.sa_flags = SA_RESTART;
  ::sigaction(SIGINT, &action, nullptr);
  ::sigaction(SIGTERM, &action, nullptr);
  action.sa_handler = SIG_IGN;
  ::sigaction(SIGXFSZ, &action, nullptr);
}

}  // namespace saltus::host
