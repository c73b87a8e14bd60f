#include "queueing/allocator.hpp"

#include <utility>

#include "queueing/resource.hpp"

namespace saltus::queueing {

bool Allocator::allot() {
  return allot([this](Claim& claim) { client_.granted(claim); });
}

void Allocator::sound_alarm() { agenda_.arm(*alarm_, now(), Phase::allot); }

// Both of these pause for another allotment if one who left has freed what the next waits for.
void Allocator::renege() {
  for (; next_expired_ < expired_.size(); ++next_expired_) {
    Claim* const claim = expired_[next_expired_].if_waiting();
    if (claim == nullptr) continue;
    bool may_yet_start = false;
    claim->for_each_joint([&](Claim& joint) { may_yet_start |= joint.station->marked_; });
    if (may_yet_start) return;
    claim->for_each_joint([](Claim& joint) { joint.station->count_renege(); });
    client_.turned_away(*claim, Refusal::reneged);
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
      Claim* const claim = resource.next_to_balk();
      if (claim == nullptr) break;
      client_.turned_away(*claim, Refusal::balked);
    }
    if (resource.crowded_) return;
  }
  crowded_.erase(crowded_.begin(),
                 crowded_.begin() + static_cast<std::ptrdiff_t>(std::exchange(next_crowded_, 0)));
}

void Allocator::set_patience(Claim& claim, double time) {
  Patience& patience = *patiences_.take();
  patience.action = &expire;
  patience.allocator = this;
  patience.claim = &claim;
  claim.patience = &patience;
  agenda_.arm(patience, time);
}

void Allocator::expire(Timer& timer, void* /*context*/) {
  const auto& patience = static_cast<Patience&>(timer);
  patience.allocator->expired_.emplace_back(*patience.claim);
  patience.allocator->may_turn_away_ = true;
  patience.allocator->unsettle();
}

void Allocator::drop_patience(Claim& claim) {
  agenda_.disarm(*claim.patience);
  patiences_.give_back(std::exchange(claim.patience, nullptr));
}

void Allocator::leave_ring(Claim& claim) {
  Claim* before = claim.partner;
  while (before->partner != &claim) before = before->partner;
  before->partner = claim.partner != before ? claim.partner : nullptr;
  claim.partner = nullptr;
}

void Allocator::arm_background(Timer& timer, double time, Phase phase) {
  agenda_.arm(timer, time, phase);
  ++background_timers_;
}

void Allocator::disarm_background(Timer& timer) {
  if (timer.armed()) --background_timers_;
  agenda_.disarm(timer);
}

}  // namespace saltus::queueing
