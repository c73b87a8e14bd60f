#include "queueing/allocator.hpp"

#include <utility>

#include "queueing/resource.hpp"

namespace saltus::queueing {

bool Allocator::allot() {
  return allot([this](Request& request) { client_.granted(request); });
}

void Allocator::sound_alarm() { calendar_.schedule(*alarm_, now(), Phase::allot); }

// Both of these pause for another allotment if one who left has freed what the next waits for.
void Allocator::renege() {
  for (; next_expired_ < expired_.size(); ++next_expired_) {
    Request* const request = expired_[next_expired_].if_waiting();
    if (request == nullptr) continue;
    bool may_yet_start = false;
    request->for_each_joint([&](Request& joint) { may_yet_start |= joint.station->marked_; });
    if (may_yet_start) return;
    request->for_each_joint([](Request& joint) { joint.station->count_renege(); });
    client_.turned_away(*request, Refusal::reneged);
  }
  expired_.clear();
  next_expired_ = 0;
}

void Allocator::balk() {
  // Those who balk may crowd another queue. That waits for the next round, as they may not stop
  // going from one to another, and only between rounds can that be noticed.
  for (const std::size_t end = crowded_.size(); next_crowded_ < end; ++next_crowded_) {
    Resource& resource = *crowded_[next_crowded_];
    const std::uint64_t last = serial_;
    while (!resource.marked_ && resource.newest_serial() <= last) {
      Request* const request = resource.next_to_balk();
      if (request == nullptr) break;
      client_.turned_away(*request, Refusal::balked);
    }
    if (resource.crowded_) return;
  }
  crowded_.erase(crowded_.begin(),
                 crowded_.begin() + static_cast<std::ptrdiff_t>(std::exchange(next_crowded_, 0)));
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
