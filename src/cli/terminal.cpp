#include "cli/terminal.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <string>
#include <system_error>

#include "host/file.hpp"
#include "report/grid.hpp"

namespace saltus::cli {
namespace {

std::string time_left(double seconds) {
  if (seconds < 100) return fmt::format("{:.0f} s", std::ceil(seconds));
  if (seconds < 6000) return fmt::format("{:.0f} min", seconds / 60);
  return fmt::format("{:.1f} h", seconds / 3600);
}

}  // namespace

TextStyle style_for(host::Channel channel) {
  TextStyle style;
  style.color = host::shows_color(channel);
  style.width = host::terminal_width(channel).value_or(style.width);
  return style;
}

void print(std::string_view text) { host::File(host::Channel::output).write(text); }

void tell(std::string_view text) {
  try {
    host::File(host::Channel::error).write(text);
  } catch (const std::system_error&) {  // NOLINT(bugprone-empty-catch): there is nobody to tell.
  }
}

void tell_error(std::string_view message) {
  std::string text =
      report::paint("error: ", report::Ink::bad, style_for(host::Channel::error).color);
  while (!message.empty()) {
    const std::size_t end = std::min(message.find('\n'), message.size());
    text += report::paint(message.substr(0, end), report::Ink::plain, false) + "\n";
    message.remove_prefix(std::min(end + 1, message.size()));
  }
  tell(text);
}

ProgressBar::ProgressBar() : wanted_(host::is_capable_terminal(host::Channel::error)) {}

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
  // A run with no set length shows next to no progress until it ends.
  if (spent > 1 && gained > 1e-6 * progress.total) {
    words += ", " + time_left(spent * (progress.total - progress.done) / gained) + " left";
  }
  // A line that wrapped could not be drawn over.
  const std::size_t room = style_for(host::Channel::error).width - 1;
  std::string bar;
  if (bar_width + words.size() <= room) {
    for (int cell = 0; cell < bar_width; ++cell) bar += cell + 0.5 < share * bar_width ? "█" : "░";
  }
  tell("\r" + bar + words.substr(0, room) + "\x1b[K");
  shown_ = true;
}

}  // namespace saltus::cli
