#include "models/flow/events/timetables.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace saltus::flow {

Timetables::Timetables(const Plan& plan, queueing::Allocator& allocator)
    : plan_(plan), allocator_(allocator) {
  for (Index i = 0; i < plan.timetables.size(); ++i) alarms_.emplace_back(*this, i);
}

void Timetables::start(std::function<void(Index)> changed) {
  changed_ = std::move(changed);
  for (Alarm& alarm : alarms_) {
    alarm.action = [](detail::Timer& timer, void* /*engine*/) {
      auto& rung = static_cast<Alarm&>(timer);
      rung.owner->allocator_.background_ended();
      rung.cursor.advance();
      rung.owner->schedule(rung);
      rung.owner->changed_(rung.index);
    };
    if (plan_.timetables[alarm.index].is_watched) schedule(alarm);
  }
}

void Timetables::schedule(Alarm& alarm) {
  const double next = alarm.cursor.next_change();
  if (next == unlimited) return;
  queueing::EventCalendar& calendar = allocator_.calendar();
  calendar.schedule_at(
      alarm,
      calendar.keeps_ties() ? alarm.cursor.precise_next_change() : std::max(next, calendar.now()),
      Phase::early);
  allocator_.background_scheduled();
}

double Timetables::position(Index timetable) const {
  if (plan_.timetables[timetable].is_watched) return alarms_[timetable].cursor.servers();
  return plan_.timetables[timetable].changes.servers_at(allocator_.now());
}

// Timetables of unlike periods may take longer to show every combination.
double Timetables::all_shown_by(double from) const {
  double last = 0;
  double longest = 0;
  for (const auto& [shifts, is_watched] : plan_.timetables) {
    if (!is_watched) continue;
    if (shifts.period < unlimited) longest = std::max(longest, shifts.period);
    if (shifts.period == unlimited) last = std::max(last, shifts.changes.back().time);
  }
  return std::max(from, last) + longest;
}

}  // namespace saltus::flow
