#include "queueing/stock.hpp"

#include <cmath>
#include <utility>

namespace saltus::queueing {

void StockStatistics::restart(double now) {
  level.reset(now);
  empty.reset(now);
  takers.reset(now);
  take_waits.reset();
  put_waits.reset();
  put = taken = 0;
  reneged = 0;
}

Stock::Stock(Allocator& allocator, double initial, double capacity)
    : allocator_(allocator), capacity_(capacity) {
  statistics_.level.set(allocator.now(), initial);
  statistics_.empty.set(allocator.now(), initial == 0 ? 1 : 0);
}

void Stock::request(Claim& claim, double direction) {
  claim.station = this;
  claim.state = Claim::State::waiting;
  claim.priority = direction;
  claim.rank = 0;
  line_of(claim).add(claim);
  if (direction == taking) statistics_.takers.add(allocator_.now(), 1);
  allocator_.mark(*this);
}

void Stock::release(Claim& claim) {
  if (claim.is_waiting()) {
    leave_line(claim);
    allocator_.mark(*this);
  }
  allocator_.recycle(claim);
}

void Stock::leave_line(Claim& claim) {
  if (!claim.suspended) line_of(claim).remove(claim);
  if (claim.priority == taking) statistics_.takers.add(allocator_.now(), -1);
}

void Stock::suspend(Claim& claim) {
  if (!claim.is_waiting() || std::exchange(claim.suspended, true)) return;
  line_of(claim).remove(claim);
  allocator_.mark(*this);
}

void Stock::resume(Claim& claim) {
  if (!std::exchange(claim.suspended, false)) return;
  line_of(claim).add(claim);
  allocator_.mark(*this);
}

void Stock::allot() {
  while (serve_first(takes_) || serve_first(puts_)) {
  }
}

bool Stock::serve_first(WaitingLine& line) {
  Claim* const claim = line.first();
  if (claim == nullptr) return false;
  // Three takes of 0.1 must empty a stock of 0.3, though the sums are rounded. Whole amounts have
  // no such error, however large they are.
  double after = level() + claim->priority * claim->units;
  const double slack = after == std::floor(after) ? 0 : claim->units * 1e-9;
  if (after < -slack || after > capacity_ + slack) return false;
  if (after <= slack) after = 0;
  if (after >= capacity_ - slack) after = capacity_;

  const double now = allocator_.now();
  leave_line(*claim);
  allocator_.end_patience(*claim);
  claim->state = Claim::State::held;
  statistics_.level.set(now, after);
  statistics_.empty.set(now, after == 0 ? 1 : 0);
  const bool puts = claim->priority == putting;
  (puts ? statistics_.put : statistics_.taken) += claim->units;
  (puts ? statistics_.put_waits : statistics_.take_waits).add(now - claim->since);
  allocator_.client().granted(*claim);
  return true;
}

}  // namespace saltus::queueing
