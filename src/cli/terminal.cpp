#include "cli/terminal.hpp"

#include <fmt/core.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <string>

#include "host/file.hpp"
#include "report/grid.hpp"

namespace saltus::cli {
namespace {

std::string_view environment(const char* name) {
  const char* value = std::getenv(name);  // NOLINT(concurrency-mt-unsafe): nothing sets any.
  return value != nullptr ? value : "";
}

bool is_capable_terminal(int descriptor) {
  return ::isatty(descriptor) != 0 && environment("TERM") != "dumb";
}

std::string time_left(double seconds) {
  if (seconds < 100) return fmt::format("{:.0f} s", std::ceil(seconds));
  if (seconds < 6000) return fmt::format("{:.0f} min", seconds / 60);
  return fmt::format("{:.1f} h", seconds / 3600);
}

}  // namespace

TextStyle style_for(int descriptor) {
  TextStyle style;
  style.color = is_capable_terminal(descriptor) && environment("NO_COLOR").empty();
  winsize size{};
  if (::ioctl(descriptor, TIOCGWINSZ, &size) == 0 && size.ws_col > 0) style.width = size.ws_col;
  return style;
}

void print(std::string_view text) { Descriptor(STDOUT_FILENO, "standard output").write(text); }

void tell(std::string_view text) { std::fwrite(text.data(), 1, text.size(), stderr); }

void tell_error(std::string_view message) {
  std::string text = report::paint("error: ", report::Ink::bad, style_for(STDERR_FILENO).color);
  while (!message.empty()) {
    const std::size_t end = std::min(message.find('\n'), message.size());
    text += report::paint(message.substr(0, end), report::Ink::plain, false) + "\n";
    message.remove_prefix(std::min(end + 1, message.size()));
  }
  tell(text);
}

ProgressBar::ProgressBar() : wanted_(is_capable_terminal(STDERR_FILENO)) {}

ProgressBar::~ProgressBar() {
  if (shown_) tell("\r\x1b[K");
}

void ProgressBar::show(const Progress& progress) {
  constexpr int bar_width = 24;
  const Clock::time_point now = Clock::now();
  if (progress.stage != stage_start_.stage) {
    stage_start_ = progress;
    stage_started_ = now;
  }
  if (!wanted_ || now - started_ < std::chrono::milliseconds(500)) return;

  const double share = std::clamp(progress.done / std::max(progress.total, 1.0), 0.0, 1.0);
  std::string words = fmt::format(" {:3.0f}%  {:.0f} of {:.0f} {}", std::floor(100 * share),
                                  std::floor(progress.done), progress.total, progress.stage);
  const double spent = std::chrono::duration<double>(now - stage_started_).count();
  const double gained = progress.done - stage_start_.done;
  if (spent > 1 && gained > 0) {
    words += ", " + time_left(spent * (progress.total - progress.done) / gained) + " left";
  }
  // A line that wrapped could not be drawn over.
  const std::size_t room = style_for(STDERR_FILENO).width - 1;
  std::string bar;
  if (bar_width + words.size() <= room) {
    for (int cell = 0; cell < bar_width; ++cell) bar += cell + 0.5 < share * bar_width ? "█" : "░";
  }
  tell("\r" + bar + words.substr(0, room) + "\x1b[K");
  shown_ = true;
}

}  // namespace saltus::cli
