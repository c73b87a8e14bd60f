#include "models/flow/recurrence/duty.hpp"

#include <algorithm>

#include "stats/combine.hpp"

namespace saltus::flow::recurrence {

Duty::Duty(Context& context, Index resource)
    : context_(context),
      statistics_(*context.statistics.resources[resource]),
      shift_(context.plan.resources[resource].rules.shifts),
      free_times_(context.plan.resources[resource].rules.shifts),
      next_change_(shift_.next_change()) {
  statistics_.set_on_duty(0, shift_.servers());
}

void Duty::change_shift() {
  if (++context_.shifts_in_window > Context::max_shifts_in_a_window) throw NeedsEvents();
  earlier_overtime_ += overtime_of_this_shift(next_change_);
  last_change_ = next_change_;
  shift_.advance();
  next_change_ = std::max(shift_.next_change(), last_change_);
  free_times_.change_count(shift_.servers(), last_change_, overtime_ends_);
  statistics_.set_on_duty(last_change_, shift_.servers());
  context_.count_events(1, last_change_);
}

double Duty::overtime_of_this_shift(double now) const {
  const double from = std::max(last_change_, context_.statistics.start);
  double total = 0;
  for (const double end : overtime_ends_) total += std::max(std::min(end, now) - from, 0.0);
  return total;
}

void Duty::report(double now) {
  statistics_.overtime.reset(context_.statistics.start);
  detail::Combine::append(statistics_.overtime, now,
                          earlier_overtime_ + overtime_of_this_shift(now), unlimited, 0);
}

}  // namespace saltus::flow::recurrence
