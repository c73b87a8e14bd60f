#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "queueing/resource_statistics.hpp"
#include "queueing/stock.hpp"
#include "queueing/target.hpp"
#include "saltus/experiment/model.hpp"

namespace saltus::python {

/// A request that has not been granted yet.
struct Waiter {
  double since = 0;
  bool is_resumption = false;  ///< Its job was preempted, and has had its wait already.
  bool came_unseen = false;    ///< It was there before the watch, so `since` may be too late.
};

/// The statistics of one watched resource or stock, or of a family of them. It knows no Python.
/// Times count from the first watch of its environment, and never go back.
class Meter {
 public:
  struct Plan {
    std::string name;
    bool is_stock = false;
    /// Those who wait at one may be customers or idle workers, so neither way is the better.
    bool is_store = false;
    bool may_preempt = false;
    double warmup = 0;
    std::optional<double> target;
    std::size_t members = 0;  ///< Of a family.
    Meter* family = nullptr;  ///< It is told all that this is.
    bool is_charted = false;
  };

  /// A family's are the sums of its members'.
  struct Levels {
    static Levels of_resource(double queue, double busy, double servers);
    static Levels of_stock(double queue, double level);

    bool operator==(const Levels&) const = default;

    double queue = 0;
    double amount = 0;  ///< The busy servers, or the stock's level.
    double on_duty = 0;
    double unlimited = 0;
    double overtime = 0;
    double empty = 0;
  };

  /// What is kept for charts.
  struct Moment {
    double time, queue, amount, on_duty;
  };
  struct Start {
    double since, time;
  };

  Meter(Plan plan, double now);

  void set(double now, const Levels& levels);
  /// `amount` is what it takes from a stock.
  void start(double now, const Waiter& waiter, double amount);
  void give_up(double now, const Waiter& waiter, bool is_balk);
  void preempt(double now);
  void put(double now, double amount);

  /// Ends the run. `is_drained` tells that nothing was left to happen.
  void finish(double now, bool is_drained);
  /// After that, for each who is still waiting.
  void leave_waiting(const Waiter& waiter);

  [[nodiscard]] const Plan& plan() const { return plan_; }
  [[nodiscard]] const queueing::ResourceStatistics& resource() const { return resource_; }
  [[nodiscard]] const queueing::StockStatistics& stock() const { return stock_; }
  [[nodiscard]] const std::vector<Moment>& moments() const { return moments_; }
  [[nodiscard]] const std::vector<Start>& starts() const { return starts_; }
  [[nodiscard]] double end() const { return end_; }
  [[nodiscard]] bool is_ever_unlimited() const { return is_ever_unlimited_; }
  [[nodiscard]] bool is_ever_limited() const { return is_ever_limited_; }
  /// Whether what happens at that time is measured. SimPy stops before the events of its last
  /// instant, so those of the first count: a whole day then has each daily event once.
  [[nodiscard]] bool measures(double time) const { return time >= plan_.warmup; }

  [[nodiscard]] std::vector<Warning> warnings() const;

 private:
  void reach(double now) {
    if (!is_measuring_ && measures(now)) restart(plan_.warmup);
  }
  [[nodiscard]] bool has_ended_in_warmup() const {
    return plan_.warmup > 0 && end_ <= plan_.warmup;
  }
  void restart(double now);
  void judge(double now, const Waiter& waiter, std::uint64_t& if_in_time);
  [[nodiscard]] std::optional<Warning> warn_of_backlog() const;

  Plan plan_;
  queueing::Target target_;
  bool is_measuring_ = false;
  Levels levels_;
  queueing::ResourceStatistics resource_;
  queueing::StockStatistics stock_;
  std::vector<Moment> moments_;
  std::vector<Start> starts_;
  double end_ = 0;
  bool is_ever_unlimited_ = false;
  bool is_ever_limited_ = false;

  // For the warnings.
  TimeAverage present_;
  double ended_waits_ = 0;  // Their sum, however they ended.
  double first_queue_ = 0;  // As measuring began.
  bool is_drained_ = false;
  bool counts_unseen_ = false;
};

}  // namespace saltus::python
