#pragma once

#include "queueing/allocator.hpp"
#include "queueing/waiting_line.hpp"

namespace saltus::queueing {

/// Jobs that all advance at one speed. It counts the work that each has been given since the
/// resource was last idle, and ranks a job by the count at which it will end, so that a change of
/// speed moves one timer and no job.
class Sharing : private PreciseTimer {
 public:
  explicit Sharing(Allocator& allocator) : allocator_(allocator) { action = &fire; }
  Sharing(const Sharing&) = delete;
  Sharing& operator=(const Sharing&) = delete;

  void add(Request& request, double work);
  /// Gives the work that is left.
  double remove(Request& request);
  void set_speed(double speed);

  /// Whether jobs wait for the speed to rise above 0.
  bool is_stalled() const { return !jobs_.empty() && !is_scheduled(); }

 private:
  static void fire(Timer& timer, void* context);
  void catch_up();
  void plan();
  double rounding() const;
  void merge_ties();

  Allocator& allocator_;
  WaitingLine jobs_;
  double speed_ = 0;
  PreciseTime given_;
  PreciseTime given_at_;
  double merged_end_ = -1;
};

}  // namespace saltus::queueing
