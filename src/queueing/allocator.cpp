#include "queueing/allocator.hpp"

#include <algorithm>
#include <utility>

#include "queueing/resource.hpp"

namespace saltus::queueing {

bool Allocator::allot() {
  return allot([this](Request& request) { client_.granted(request); });
}

void Allocator::sound_alarm() { calendar_.schedule(*alarm_, now(), Phase::allot); }

// Each of these turns away just one, as what that one gives up may save the next by any path.
void Allocator::renege() {
  Request* request = nullptr;
  while (request == nullptr && next_expired_ < expired_.size())
    request = expired_[next_expired_++].if_waiting();
  if (next_expired_ == expired_.size()) {
    expired_.clear();
    next_expired_ = 0;
  }
  if (request == nullptr) return;
  request->for_each_joint([](Request& joint) { joint.station->count_renege(); });
  client_.turned_away(*request, Refusal::reneged);
}

void Allocator::balk() {
  const auto forget_those_with_room = [this] {
    std::erase_if(crowded_, [](Resource* resource) { return !resource->is_still_crowded(); });
  };
  forget_those_with_room();
  if (crowded_.empty()) return;
  Resource& last_joined = *std::ranges::max(crowded_, {}, &Resource::newest_serial);
  client_.turned_away(last_joined.take_next_to_balk(), Refusal::balked);
  forget_those_with_room();
}

void Allocator::set_patience(Request& request, double delay) {
  Patience& patience = *patiences_.take();
  patience.action = &expire;
  patience.allocator = this;
  patience.request = &request;
  request.patience = &patience;
  calendar_.schedule_after(patience, delay);
}

void Allocator::expire(Timer& timer, void* /*context*/) {
  const auto& patience = static_cast<Patience&>(timer);
  patience.allocator->expired_.emplace_back(*patience.request);
  patience.allocator->may_turn_away_ = true;
  patience.allocator->unsettle();
}

void Allocator::drop_patience(Request& request) {
  calendar_.cancel(*request.patience);
  patiences_.give_back(std::exchange(request.patience, nullptr));
}

void Allocator::leave_ring(Request& request) {
  Request* before = request.partner;
  while (before->partner != &request) before = before->partner;
  before->partner = request.partner != before ? request.partner : nullptr;
  request.partner = nullptr;
}

void Allocator::cancel_background(Timer& timer) {
  if (timer.is_scheduled()) --background_timers_;
  calendar_.cancel(timer);
}

}  // namespace saltus::queueing
