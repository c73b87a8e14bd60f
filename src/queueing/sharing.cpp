#include "queueing/sharing.hpp"

#include <algorithm>
#include <vector>

#include "base/rounding.hpp"

namespace saltus::queueing {

void Sharing::add(Request& request, double work) {
  catch_up();
  merged_end_ = -1;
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
  if (left <= rounding()) {
    calendar.schedule_after(*this, 0.0);
  } else if (speed_ > 0) {
    calendar.checked_after(left / speed_);
    allocator_.schedule_remainder(*this, left / speed_);
  }
}

// How far the count of work may be out.
double Sharing::rounding() const {
  const EventCalendar& calendar = allocator_.calendar();
  return std::max(given_.value * 1e-14,
                  calendar.keeps_ties() ? calendar.now() * rounding_tolerance : 0);
}

// Jobs that end together then do so in the order in which they came.
void Sharing::merge_ties() {
  const double end = jobs_.first()->rank;
  if (end == merged_end_) return;
  std::vector<Request*> tied;
  while (!jobs_.empty() && jobs_.first()->rank <= end + rounding()) {
    tied.push_back(jobs_.first());
    jobs_.remove(*tied.back());
  }
  for (Request* job : tied) {
    job->rank = end;
    jobs_.add(*job);
  }
  merged_end_ = end;
}

void Sharing::fire(Timer& timer, void* /*context*/) {
  auto& sharing = static_cast<Sharing&>(timer);
  if (sharing.allocator_.calendar().keeps_ties()) sharing.merge_ties();
  Request& request = *sharing.jobs_.first();
  sharing.catch_up();
  if (sharing.given_.value < request.rank) sharing.given_ = request.rank;
  sharing.remove(request);
  sharing.allocator_.client().finished(request);
}

}  // namespace saltus::queueing
