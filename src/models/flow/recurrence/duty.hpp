#pragma once

#include <vector>

#include "models/flow/recurrence/context.hpp"
#include "models/flow/recurrence/free_times.hpp"

namespace saltus::flow::recurrence {

/// The servers of one resource through its shifts, with their time on duty and their overtime.
class Duty {
 public:
  Duty(Context& context, Index resource);

  FreeTimes& free_times() { return free_times_; }
  /// No job may start before this, whenever its server is free.
  double last_change() const { return last_change_; }
  /// Infinite if there is none.
  double next_change() const { return next_change_; }

  /// Begins the next shift. All jobs that start before that must have been taken.
  void change_shift();

  void report(double now);
  void restart() { earlier_overtime_ = 0; }

 private:
  double overtime_of_this_shift(double now) const;

  Context& context_;
  queueing::ResourceStatistics& statistics_;
  queueing::ShiftCursor shift_;
  FreeTimes free_times_;
  double last_change_ = 0;
  double next_change_;
  std::vector<double> overtime_ends_;
  double earlier_overtime_ = 0;
};

}  // namespace saltus::flow::recurrence
