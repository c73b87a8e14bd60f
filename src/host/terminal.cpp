#include "host/terminal.hpp"

#include <cstdlib>
#include <string_view>

#include "host/system.hpp"

namespace saltus::host {
namespace {

std::string_view environment(const char* name) {
  const char* value = std::getenv(name);  // NOLINT(concurrency-mt-unsafe): nothing sets any.
  return value != nullptr ? value : "";
}

}  // namespace

bool is_capable_terminal(Channel channel) {
  return environment("TERM") != "dumb" && takes_escape_sequences(channel);
}

bool shows_color(Channel channel) {
  return is_capable_terminal(channel) && environment("NO_COLOR").empty();
}

}  // namespace saltus::host
