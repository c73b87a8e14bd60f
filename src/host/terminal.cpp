#include "host/terminal.hpp"

#include <sys/ioctl.h>
#include <unistd.h>

#include <cstdlib>
#include <string_view>

namespace saltus::host {
namespace {

int channel_descriptor(Channel channel) {
  return channel == Channel::output ? STDOUT_FILENO : STDERR_FILENO;
}

std::string_view environment(const char* name) {
  const char* value = std::getenv(name);  // NOLINT(concurrency-mt-unsafe): nothing sets any.
  return value != nullptr ? value : "";
}

}  // namespace

bool is_capable_terminal(Channel channel) {
  return ::isatty(channel_descriptor(channel)) != 0 && environment("TERM") != "dumb";
}

bool shows_color(Channel channel) {
  return is_capable_terminal(channel) && environment("NO_COLOR").empty();
}

std::optional<std::size_t> terminal_width(Channel channel) {
  winsize size{};
  if (::ioctl(channel_descriptor(channel), TIOCGWINSZ, &size) != 0 || size.ws_col == 0) {
    return std::nullopt;
  }
  return size.ws_col;
}

}  // namespace saltus::host
