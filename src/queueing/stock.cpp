#include "queueing/stock.hpp"

#include <cmath>
#include <utility>

#include "base/rounding.hpp"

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

void Stock::add_to(StockStatistics& pool) {
  pool_ = &pool;
  pool.level.set(allocator_.now(), tidy_sum(pool.level.level(), level()));
}

void Stock::add_takers(double change) {
  statistics_.takers.add(allocator_.now(), change);
  if (pool_ != nullptr) pool_->takers.add(allocator_.now(), change);
}

void Stock::enqueue(Request& request, double direction) {
  request.station = this;
  request.state = Request::State::waiting;
  request.priority = direction;
  request.rank = 0;
  line_of(request).add(request);
  if (direction == taking) add_takers(1);
  allocator_.mark(*this);
}

void Stock::release(Request& request) {
  if (request.is_waiting()) {
    leave_line(request);
    allocator_.mark(*this);
  }
  allocator_.recycle(request);
}

void Stock::leave_line(Request& request) {
  if (!request.suspended) line_of(request).remove(request);
  if (request.priority == taking) add_takers(-1);
}

void Stock::suspend(Request& request) {
  if (!request.is_waiting() || std::exchange(request.suspended, true)) return;
  line_of(request).remove(request);
  allocator_.mark(*this);
}

void Stock::resume(Request& request) {
  if (!std::exchange(request.suspended, false)) return;
  line_of(request).add(request);
  allocator_.mark(*this);
}

void Stock::allot() {
  while (serve_first(takes_) || serve_first(puts_)) {
  }
}

bool Stock::serve_first(WaitingLine& line) {
  Request* const request = line.first();
  if (request == nullptr) return false;
  // Three takes of 0.1 must empty a stock of 0.3, though the sums are rounded. Whole amounts have
  // no such error, however large they are.
  double after = tidy_sum(level(), request->priority * request->units);
  const double slack = after == std::floor(after) ? 0 : request->units * 1e-9;
  if (after < -slack || after > capacity_ + slack) return false;
  if (after <= slack) after = 0;
  if (after >= capacity_ - slack) after = capacity_;

  const double now = allocator_.now();
  leave_line(*request);
  allocator_.end_patience(*request);
  request->state = Request::State::held;
  if (pool_ != nullptr) pool_->level.set(now, tidy_sum(pool_->level.level(), after - level()));
  statistics_.level.set(now, after);
  statistics_.empty.set(now, after == 0 ? 1 : 0);
  const bool puts = request->priority == putting;
  (puts ? statistics_.put : statistics_.taken) += request->units;
  (puts ? statistics_.put_waits : statistics_.take_waits).add(now - request->since);
  allocator_.client().granted(*request);
  return true;
}

}  // namespace saltus::queueing
