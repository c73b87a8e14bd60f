#include "fitting/cases/resources/rota.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "base/units.hpp"
#include "fitting/arrivals/arrivals.hpp"
#include "fitting/cases/log/event_log.hpp"

namespace saltus::fitting::cases {
namespace {

constexpr std::array weekday_names{"Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"};

std::string slot_text(std::size_t slot_of_day) {
  return fmt::format("{:02}:{:02}", slot_of_day / 12, slot_of_day % 12 * 5);
}

std::string day_text(std::span<const int> levels) {
  std::string text;
  for (std::size_t slot = 0; slot < levels.size(); ++slot) {
    if (levels[slot] == 0) continue;
    if (slot == 0 || levels[slot - 1] == 0) text += (text.empty() ? "" : " and ") + slot_text(slot);
    if (slot + 1 == levels.size() || levels[slot + 1] == 0) text += "-" + slot_text(slot + 1);
  }
  return text;
}

}  // namespace

Rota::Rota(std::vector<int> levels) : levels_(std::move(levels)), open_before_{0} {
  for (const int level : levels_) open_before_.push_back(open_before_.back() + (level > 0 ? 1 : 0));
  if (std::ranges::min(levels_) == std::ranges::max(levels_)) return;
  steady_for_.resize(slots);
  for (std::size_t step = 2 * slots; step-- > 0;) {
    const std::size_t next = (step + 1) % slots;
    steady_for_[step % slots] =
        1 + (levels_[next] == levels_[step % slots] ? steady_for_[next] : 0);
  }
}

std::size_t Rota::slot_of(double time) {
  constexpr auto count = static_cast<long>(slots);
  return static_cast<std::size_t>(
      (static_cast<long>(std::floor(time / slot_length)) % count + count) % count);
}

double Rota::next_change(double time) const {
  if (steady_for_.empty()) return std::numeric_limits<double>::infinity();
  return (std::floor(time / slot_length) + real(steady_for_[slot_of(time)])) * slot_length;
}

double Rota::worked(double time) const {
  if (!closes()) return time;
  const std::size_t slot = slot_of(time);
  const double whole = std::floor(time / slot_length);
  const double weeks = (whole - real(slot)) / real(slots);
  return (weeks * real(open_before_.back()) + real(open_before_[slot])) * slot_length +
         (levels_[slot] > 0 ? time - whole * slot_length : 0);
}

double Rota::time_when(double worked) const {
  const double whole = std::floor(worked / slot_length);
  const double weeks = std::floor(whole / real(open_before_.back()));
  const auto before = static_cast<std::size_t>(whole - weeks * real(open_before_.back()));
  const auto slot = std::ranges::upper_bound(open_before_, before) - open_before_.begin() - 1;
  return weeks * seconds_per_week + (real(slot) - whole) * slot_length + worked;
}

double Rota::staff_time(double from, double to) const {
  double total = 0;
  while (from < to) {
    const double until = std::min(to, next_change(from));
    total += on_duty(from) * (until - from);
    from = until;
  }
  return total;
}

std::vector<TimetableEntry> Rota::timetable(const std::function<std::string(int)>& spell) const {
  const bool is_daily = std::equal(levels_.begin() + slots_a_day, levels_.end(), levels_.begin());
  std::vector<TimetableEntry> entries;
  for (std::size_t slot = 0; slot < (is_daily ? slots_a_day : slots); ++slot) {
    const std::string day = is_daily ? "" : fmt::format("{} ", weekday_names[slot / slots_a_day]);
    extend_timetable(entries, {fmt::format("\"{}{}\"", day, slot_text(slot % slots_a_day)),
                               spell(levels_[slot])});
  }
  if (entries.size() > 1 && entries.front().value == entries.back().value)
    entries.erase(entries.begin());
  return entries;
}

std::string Rota::hours_text() const {
  if (!closes()) return "all hours";
  const auto day = [&](std::size_t number) {
    return day_text(std::span(levels_).subspan(number * slots_a_day, slots_a_day));
  };
  std::string text;
  for (std::size_t first = 0, last = 0; first < 7; first = ++last) {
    while (last < 6 && day(last + 1) == day(first)) ++last;
    if (day(first).empty()) continue;
    text +=
        fmt::format("{}{}{}{} {}", text.empty() ? "" : ", ", weekday_names[first],
                    last > first ? "-" : "", last > first ? weekday_names[last] : "", day(first));
  }
  return text;
}

}  // namespace saltus::fitting::cases
