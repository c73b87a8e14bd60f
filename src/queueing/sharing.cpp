#include "queueing/sharing.hpp"

#include <algorithm>

namespace saltus::queueing {

void Sharing::add(Claim& claim, double work) {
  catch_up();
  claim.rank = given_ + work;
  jobs_.add(claim);
  plan();
}

double Sharing::remove(Claim& claim) {
  catch_up();
  if (jobs_.first() == &claim) allocator_.agenda().disarm(*this);
  jobs_.remove(claim);
  plan();
  return std::max(0.0, claim.rank - given_);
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
  Agenda& agenda = allocator_.agenda();
  if (armed() && Agenda::time_of(*this) == agenda.now()) return;
  agenda.disarm(*this);
  if (jobs_.empty()) return;
  const double left = jobs_.first()->rank - given_;
  if (left <= given_ * 1e-14) {
    agenda.arm(*this, agenda.now());
  } else if (speed_ > 0) {
    agenda.arm(*this, agenda.checked_after(left / speed_));
  }
}

void Sharing::fire(Timer& timer, void* /*context*/) {
  auto& sharing = static_cast<Sharing&>(timer);
  Claim& claim = *sharing.jobs_.first();
  sharing.catch_up();
  sharing.given_ = std::max(sharing.given_, claim.rank);
  sharing.remove(claim);
  sharing.allocator_.client().finished(claim);
}

}  // namespace saltus::queueing
