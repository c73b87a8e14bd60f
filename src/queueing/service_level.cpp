// The part of Resource that counts those who miss its target.
//
// A miss belongs to the moment at which the target passes, but no timer marks that moment. It is
// counted when the wait ends, unless the target passed before measuring began. Whoever reads the
// statistics adds those who are still waiting.
#include "queueing/resource.hpp"

namespace saltus::queueing {

bool Resource::is_overdue(const Request& request) const {
  const double now = allocator_.now();
  return has_target_ && request.state == Request::State::waiting && !request.started &&
         !target_.is_met_by(now - request.since, now);
}

bool Resource::is_out_of_time(const Request& request) const {
  return request.state == Request::State::waiting &&
         target_.is_reached(request.since, allocator_.now());
}

void Resource::count_miss(const Request& request) {
  ++statistics_.missed;
  if (ResourceStatistics* counts = second_count(request)) ++counts->missed;
}

// One who is overdue is left to `count_withdrawal`, which follows.
void Resource::count_refusal(const Request& request, std::uint64_t ResourceStatistics::* count) {
  ++(statistics_.*count);
  if (ResourceStatistics* counts = second_count(request)) ++(counts->*count);
  if (has_target_ && !is_overdue(request)) count_miss(request);
}

void Resource::count_withdrawal(const Request& request) {
  if (is_overdue(request) && !missed_before_restart(request)) count_miss(request);
}

}  // namespace saltus::queueing
