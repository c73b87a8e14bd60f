#include "host/terminal.hpp"

#include <sys/ioctl.h>
#include <unistd.h>

#include "host/system.hpp"

namespace saltus::host {
namespace {

int channel_descriptor(Channel channel) {
  return channel == Channel::output ? STDOUT_FILENO : STDERR_FILENO;
}

}  // namespace

bool takes_escape_sequences(Channel channel) { return ::isatty(channel_descriptor(channel)) != 0; }

std::optional<std::size_t> terminal_width(Channel channel) {
  winsize size{};
  if (::ioctl(channel_descriptor(channel), TIOCGWINSZ, &size) != 0 || size.ws_col == 0) {
    return std::nullopt;
  }
  return size.ws_col;
}

}  // namespace saltus::host
