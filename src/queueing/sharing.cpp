#include "queueing/sharing.hpp"

#include <algorithm>

namespace saltus::queueing {

void Sharing::add(Request& request, double work) {
  catch_up();
  request.rank = given_ + work;
  jobs_.add(request);
  plan();
}

double Sharing::remove(Request& request) {
  catch_up();
  if (jobs_.first() == &request) allocator_.calendar().cancel(*this);
  jobs_.remove(request);
  plan();
  return std::max(0.0, request.rank - given_);
}

void Sharing::set_speed(double speed) {
  if (speed == speed_) return;
  catch_up();
  speed_ = speed;
  plan();
}

void Sharing::catch_up() {
  given_ = jobs_.empty() ? 0 : given_ + speed_ * (allocator_.now() - given_at_);
  given_at_ = allocator_.now();
}

void Sharing::plan() {
  EventCalendar& calendar = allocator_.calendar();
  if (is_scheduled() && EventCalendar::time_of(*this) == calendar.now()) return;
  calendar.cancel(*this);
  if (jobs_.empty()) return;
  const double left = jobs_.first()->rank - given_;
  if (left <= given_ * 1e-14) {
    calendar.schedule(*this, calendar.now());
  } else if (speed_ > 0) {
    calendar.schedule(*this, calendar.checked_after(left / speed_));
  }
}

void Sharing::fire(Timer& timer, void* /*context*/) {
  auto& sharing = static_cast<Sharing&>(timer);
  Request& request = *sharing.jobs_.first();
  sharing.catch_up();
  sharing.given_ = std::max(sharing.given_, request.rank);
  sharing.remove(request);
  sharing.allocator_.client().finished(request);
}

}  // namespace saltus::queueing
