#include "queueing/sharing.hpp"

#include <algorithm>

namespace saltus::queueing {

void Sharing::add(Request& request, double work) {
  catch_up();
  request.rank = given_.value + work;
  jobs_.add(request);
  plan();
}

double Sharing::remove(Request& request) {
  catch_up();
  if (jobs_.first() == &request) allocator_.calendar().cancel(*this);
  jobs_.remove(request);
  plan();
  return std::max(0.0, request.rank - given_.value);
}

void Sharing::set_speed(double speed) {
  if (speed == speed_) return;
  catch_up();
  speed_ = speed;
  plan();
}

void Sharing::catch_up() {
  const EventCalendar& calendar = allocator_.calendar();
  const double gained = speed_ * (calendar.precise_now() - given_at_).value;
  given_ = jobs_.empty() ? 0 : calendar.keeps_ties() ? given_ + gained : given_.value + gained;
  given_at_ = calendar.precise_now();
}

void Sharing::plan() {
  EventCalendar& calendar = allocator_.calendar();
  if (is_scheduled() && EventCalendar::time_of(*this) == calendar.now()) return;
  calendar.cancel(*this);
  if (jobs_.empty()) return;
  const double left = jobs_.first()->rank - given_.value;
  if (left <= given_.value * 1e-14) {
    calendar.schedule_after(*this, 0.0);
  } else if (speed_ > 0) {
    calendar.checked_after(left / speed_);
    calendar.schedule_after(*this, left / speed_);
  }
}

void Sharing::fire(Timer& timer, void* /*context*/) {
  auto& sharing = static_cast<Sharing&>(timer);
  Request& request = *sharing.jobs_.first();
  sharing.catch_up();
  if (sharing.given_.value < request.rank) sharing.given_ = request.rank;
  sharing.remove(request);
  sharing.allocator_.client().finished(request);
}

}  // namespace saltus::queueing
