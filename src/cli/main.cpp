#include "cli/command.hpp"
#include "host/signals.hpp"

int main(int count, char** words) {
  saltus::host::handle_signals(static_cast<int>(saltus::cli::Exit::interrupted));
  return static_cast<int>(saltus::cli::perform_command_line(count, words));
}
