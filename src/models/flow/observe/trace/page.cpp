#include "models/flow/observe/trace/page.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/text.hpp"

namespace saltus::flow {
namespace {

// A loop in which no time passes would fill a disk before the run is stopped.
constexpr std::uint64_t max_lines_at_one_time = 100'000;

// Enough to show the shortest of the model's mean durations to four digits.
int decimals_for(const Plan& plan) {
  double shortest = 1;
  for (const Formula& formula : plan.formulas) {
    const double mean = formula.is_duration() ? formula.expression.mean().value_or(0) : 0;
    if (mean > 0) shortest = std::min(shortest, mean);
  }
  const int for_the_unit = plan.time_unit > TimeUnit::minutes ? 4 : 3;
  return std::clamp(3 - static_cast<int>(std::floor(std::log10(shortest))), for_the_unit, 12);
}

}  // namespace

TracePage::TracePage(const Plan& plan, const ByteSink& sink)
    : plan_(plan), sink_(sink), decimals_(decimals_for(plan)) {
  for (const FlowPlan& flow : plan.flows) {
    const std::string_view suffix = flow.has_branches ? " 999, branch 9" : " 9999";
    who_width_ = std::max(who_width_, character_count(flow.name) + suffix.size());
  }
  for (const ResourcePlan& resource : plan.resources)
    who_width_ = std::max(who_width_, character_count(resource.name));
}

void TracePage::write_heading(std::string_view title) {
  sink_(fmt::format("{}\n\n", title));
  write_row("time", "clock", {0, "who", "what"}, "line");
}

std::uint64_t TracePage::add(double time, Line line) {
  if (time != time_) {
    flush();
    time_ = time;
    at_this_time_ = 0;
  }
  if (++at_this_time_ > max_lines_at_one_time) {
    if (at_this_time_ == max_lines_at_one_time + 1) {
      note(fmt::format("After {} lines at this time, the rest are left out.",
                       max_lines_at_one_time));
    }
    return added_++;
  }
  held_.push_back(std::move(line));
  return added_++;
}

bool TracePage::is_full(double time) const {
  return time == time_ && at_this_time_ > max_lines_at_one_time;
}

TracePage::Line* TracePage::find(std::uint64_t number) {
  const std::uint64_t back = added_ - number;
  return back <= held_.size() ? &held_[held_.size() - back] : nullptr;
}

void TracePage::flush() {
  if (held_.empty()) return;
  const std::string time = time_text();
  const std::string clock = plan_.clock ? clock_text() : "";
  for (const Line& line : std::exchange(held_, {})) {
    if (!line.what.empty())
      write_row(time, clock, line, line.model_line > 0 ? std::to_string(line.model_line) : "");
  }
}

void TracePage::note(std::string_view sentence) {
  flush();
  sink_(fmt::format("-- {}\n", sentence));
}

void TracePage::write_row(std::string_view time, std::string_view clock, const Line& line,
                          std::string_view model_line) {
  const std::size_t padding = who_width_ - std::min(who_width_, character_count(line.who));
  sink_(fmt::format("{:>{}}  {}{:>4}  {}{:{}}  {}\n", time, decimals_ + 6,
                    plan_.clock ? fmt::format("{:<12}  ", clock) : "", model_line, line.who, "",
                    padding, printable(line.what)));
}

std::string TracePage::time_text() const { return fmt::format("{:.{}f}", time_, decimals_); }

std::string TracePage::clock_text() const {
  const double seconds =
      std::round(convert(*plan_.clock + time_, plan_.time_unit, TimeUnit::seconds));
  std::string text = ClockTime{std::fmod(seconds, seconds_per_week), true}.to_string();
  return std::fmod(seconds, 60) == 0 ? text + ":00" : text;
}

}  // namespace saltus::flow
