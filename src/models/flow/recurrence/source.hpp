#pragma once

#include <cstddef>

#include "modelling/arrival_times.hpp"
#include "models/flow/recurrence/stage.hpp"
#include "models/flow/recurrence/values.hpp"

namespace saltus::flow::recurrence {

/// A flow's arrivals. It knows their times some way ahead, and always beyond the window.
class Source final : public Stage {
 public:
  Source(Context& context, Index flow);

  /// The time by which about so many more entities have come, or any time after `limit`.
  double time_to_bring(std::size_t entities, double limit);

  void advance() override;
  bool has_events() const override { return !rows_.empty(); }
  void renumber_events() override { timer_ = context_.causes->renumbered(timer_); }

 private:
  // Its rows are arrivals. Unless they are drawn in bulk, a second column has what rounding left
  // out of a sum of gaps or, in a list, whether the arrival is in the same event as the one before.
  static constexpr Index detail_column = 1;

  bool has_details() const { return rows_.width() > detail_column; }
  /// Until it knows an arrival after `time`, or `count` arrivals, or all.
  void look_ahead(double time, std::size_t count);
  void add_in_bulk();
  void add_one_by_one();
  // These take so many arrivals, and give the number of entities.
  std::size_t let_in_singly(std::size_t count);
  std::size_t let_in_by_events(std::size_t count);
  std::size_t size_of_group(double time);
  void schedule(Event cause, std::size_t row);

  const ArrivalPlan& arrivals_;
  FlowStatistics& statistics_;
  modelling::ArrivalTimes times_;
  Values gaps_;
  Values groups_;
  bool is_listed_;
  bool has_ended_ = false;
  double last_time_ = 0;  // On the calendar, of the last that is known.
  double last_due_ = -1;  // As it was listed, of the first in that event.
  std::size_t arrivals_taken_ = 0;
  std::size_t entities_ = 0;  // That those have brought.
  Event timer_ = Causes::long_ago;
};

}  // namespace saltus::flow::recurrence
