#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <system_error>

#include "host/terminal.hpp"

// Between the sources that all systems share and those of one. No other layer needs it.
namespace saltus::host {

// ---- What each system gives

enum class Destination {
  file,    ///< An ordinary one, which may not exist yet.
  stream,  ///< A pipe or a device.
  standard_output,
};

/// Throws std::system_error, which calls it `name`, if what is at the path cannot be written.
Destination examine_destination(const std::string& path, const std::string& name);

std::uint64_t process_number();

bool takes_escape_sequences(Channel channel);

/// From now on Ctrl-C and its like go to `note_interruption`.
void catch_interruptions();

// ---- What each system can use

/// Returns an exit status if the process must end at once. A signal handler may call it.
std::optional<int> note_interruption();

[[noreturn]] void refuse_output(std::errc cause, const std::string& name);

}  // namespace saltus::host
