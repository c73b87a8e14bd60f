#pragma once

#include <functional>
#include <vector>

#include "models/flow/plan/plan.hpp"
#include "queueing/allocator.hpp"

namespace saltus::flow {

/// Which value is in force in each timetable that an expression reads. Only one that is watched
/// costs events, which come before all else at their instants.
class Timetables {
 public:
  Timetables(const Plan& plan, queueing::Allocator& allocator);
  Timetables(const Timetables&) = delete;
  Timetables& operator=(const Timetables&) = delete;

  /// `changed` is told of each change in one that is watched.
  void start(std::function<void(Index)> changed);
  double position(Index timetable) const;
  /// The time by which each that is watched has shown all its values, counting `from` then.
  double all_shown_by(double from) const;

 private:
  struct Alarm : detail::PreciseTimer {
    Alarm(Timetables& all, Index which)
        : owner(&all), index(which), cursor(all.plan_.timetables[which].changes) {}

    Timetables* owner;
    Index index;
    queueing::ShiftCursor cursor;
  };

  void schedule(Alarm& alarm);

  const Plan& plan_;
  queueing::Allocator& allocator_;
  std::vector<Alarm> alarms_;
  std::function<void(Index)> changed_;
};

}  // namespace saltus::flow
