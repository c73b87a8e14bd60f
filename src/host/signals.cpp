#include "host/signals.hpp"

#include <ctime>

#include "host/system.hpp"

namespace saltus::host {
namespace {

std::atomic<int> status_on_interruption = 1;
std::atomic<bool> deferring = false;
std::atomic<bool> interruption = false;
std::atomic<std::time_t> interrupted_at = 0;

}  // namespace

std::optional<int> note_interruption() {
  // Some tools signal a process and then its group, which must not count as asking twice.
  const std::time_t now = std::time(nullptr);
  if (!interruption) interrupted_at = now;
  interruption = true;
  if (deferring && now < interrupted_at + 2) return std::nullopt;
  return status_on_interruption.load();
}

void handle_signals(int interrupted_status) {
  status_on_interruption = interrupted_status;
  catch_interruptions();
}

const std::atomic<bool>& defer_interruption() {
  deferring = true;
  return interruption;
}

}  // namespace saltus::host
