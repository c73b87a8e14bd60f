#include "cli/command.hpp"
#include "host/signals.hpp"

int main(int count, char** words) {
  saltus::cli::handle_signals();
  return static_cast<int>(saltus::cli::perform_command_line(count, words));
}
