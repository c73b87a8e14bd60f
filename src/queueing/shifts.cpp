#include <algorithm>

#include "queueing/resource.hpp"

namespace saltus::queueing {

void Resource::change_shift(Timer& timer, void* /*context*/) {
  Resource& resource = *static_cast<ShiftTimer&>(timer).resource;
  resource.allocator_.background_ended();
  resource.shift_.advance();
  resource.begin_shift();
  resource.wake();
  resource.allocator_.client().servers_changed(resource);
}

void Resource::set_servers(double servers) {
  if (servers == on_duty()) return;
  plain_ = false;
  shift_.set_servers(servers);
  count_on_duty();
  wake();
  allocator_.client().servers_changed(*this);
}

void Resource::count_on_duty() {
  statistics_.set_on_duty(allocator_.now(), on_duty());
  if (machines_) machines_->set_on_duty(static_cast<std::size_t>(on_duty()));
  update_levels();
}

void Resource::begin_shift() {
  count_on_duty();
  if (const double next = shift_.next_change(); next < unlimited) {
    EventCalendar& calendar = allocator_.calendar();
    calendar.schedule_at(shift_timer_, calendar.keeps_ties() ? shift_.precise_next_change()
                                                             : std::max(next, calendar.now()));
    allocator_.background_scheduled();
  }
}

}  // namespace saltus::queueing
