#include "cli/command.hpp"

namespace saltus::cli {

Command run_command();
Command serve_command();
Command queue_command();
Command optimize_command();
Command sensitivity_command();
Command fit_command();
Command check_command();
Command report_command();
Command new_command();

std::vector<Command> commands() {
  return {
      run_command(), serve_command(), queue_command(),  optimize_command(), sensitivity_command(),
      fit_command(), check_command(), report_command(), new_command(),
  };
}

}  // namespace saltus::cli
