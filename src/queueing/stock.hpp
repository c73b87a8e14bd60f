#pragma once

#include <cstdint>

#include "queueing/allocator.hpp"
#include "queueing/waiting_line.hpp"
#include "saltus/stats/histogram.hpp"
#include "saltus/stats/time_average.hpp"

namespace saltus::queueing {

/// What a stock has measured since the last restart.
struct StockStatistics {
  void restart(double now);

  TimeAverage level;
  TimeAverage empty;  ///< 1 while it is.
  TimeAverage takers;
  Histogram take_waits;
  Histogram put_waits;
  double put = 0;
  double taken = 0;
  std::uint64_t reneged = 0;
};

/// A level that claims add to and take from, each kind first come, first served.
class Stock final : public Station {
 public:
  Stock(Allocator& allocator, double initial, double capacity);

  /// The claim's units are the amount. It waits for room, or for enough.
  void put(Claim& claim) { request(claim, putting); }
  void take(Claim& claim) { request(claim, taking); }

  void release(Claim& claim) override;
  void suspend(Claim& claim) override;
  void resume(Claim& claim) override;

  double level() const { return statistics_.level.level(); }
  double capacity() const { return capacity_; }
  StockStatistics& statistics() { return statistics_; }
  const StockStatistics& statistics() const { return statistics_; }

 private:
  // A claim's `priority` holds its direction.
  static constexpr double putting = 1;
  static constexpr double taking = -1;

  void request(Claim& claim, double direction);
  void allot() override;
  void count_renege() override { ++statistics_.reneged; }
  bool serve_first(WaitingLine& line);
  void leave_line(Claim& claim);
  WaitingLine& line_of(const Claim& claim) { return claim.priority == putting ? puts_ : takes_; }

  Allocator& allocator_;
  double capacity_;
  WaitingLine puts_;
  WaitingLine takes_;
  StockStatistics statistics_;
};

}  // namespace saltus::queueing
