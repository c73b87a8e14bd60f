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

/// A level that requests add to and take from, each kind first come, first served.
class Stock final : public Station {
 public:
  Stock(Allocator& allocator, double initial, double capacity);

  /// The request's units are the amount. It waits for room, or for enough.
  void put(Request& request) { enqueue(request, putting); }
  void take(Request& request) { enqueue(request, taking); }

  void release(Request& request) override;
  void suspend(Request& request) override;
  void resume(Request& request) override;

  double level() const { return statistics_.level.level(); }
  double capacity() const { return capacity_; }
  /// Keeps its level and its takers in the totals of a family too.
  void add_to(StockStatistics& pool);
  StockStatistics& statistics() { return statistics_; }
  const StockStatistics& statistics() const { return statistics_; }

  std::uint32_t index = 0;  ///< The client's own, for one that keeps `number` for resources.

 private:
  // A request's `priority` holds its direction.
  static constexpr double putting = 1;
  static constexpr double taking = -1;

  void enqueue(Request& request, double direction);
  void allot() override;
  void count_renege(const Request& /*request*/) override { ++statistics_.reneged; }
  bool serve_first(WaitingLine& line);
  void add_takers(double change);
  void leave_line(Request& request);
  WaitingLine& line_of(const Request& request) {
    return request.priority == putting ? puts_ : takes_;
  }

  Allocator& allocator_;
  double capacity_;
  WaitingLine puts_;
  WaitingLine takes_;
  StockStatistics statistics_;
  StockStatistics* pool_ = nullptr;
};

}  // namespace saltus::queueing
