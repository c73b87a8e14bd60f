#include "host/terminal.hpp"

#include <windows.h>

#include "host/system.hpp"

namespace saltus::host {
namespace {

HANDLE channel_handle(Channel channel) {
  return ::GetStdHandle(channel == Channel::output ? STD_OUTPUT_HANDLE : STD_ERROR_HANDLE);
}

}  // namespace

// A console understands them only when it is asked to.
bool takes_escape_sequences(Channel channel) {
  constexpr DWORD wanted = ENABLE_PROCESSED_OUTPUT | ENABLE_VIRTUAL_TERMINAL_PROCESSING;
  DWORD mode = 0;
  return ::GetConsoleMode(channel_handle(channel), &mode) != 0 &&
         ::SetConsoleMode(channel_handle(channel), mode | wanted) != 0;
}

std::optional<std::size_t> terminal_width(Channel channel) {
  CONSOLE_SCREEN_BUFFER_INFO screen{};
  if (::GetConsoleScreenBufferInfo(channel_handle(channel), &screen) == 0) return std::nullopt;
  return screen.srWindow.Right - screen.srWindow.Left + 1;
}

}  // namespace saltus::host
