#pragma once

#include <cstdint>

#include "base/units.hpp"
#include "saltus/experiment/model.hpp"
#include "saltus/kernel/detail/event_calendar.hpp"
#include "saltus/stats/time_average.hpp"

namespace saltus::modelling {

/// A run that stops every so many events, to look for a deadlock or the like. Events that miss
/// the end of a piece only by rounding still happen in it.
class GuardedRun : public Run {
 public:
  Stop advance(double until, std::uint64_t max_events) final;

 protected:
  GuardedRun(TimeUnit time_unit, std::uint64_t events_until_inspection)
      : time_unit_(time_unit), next_inspection_(events_until_inspection) {}

 private:
  virtual detail::EventCalendar<double>& calendar() = 0;
  /// As `advance`, unguarded.
  virtual Stop run_events(double until, std::uint64_t max_events) = 0;
  /// Throws if the run cannot go on, or else gives the number of events until the next inspection.
  virtual std::uint64_t inspect() = 0;

  Stop run_and_inspect(double until, std::uint64_t max_events);

  TimeUnit time_unit_;
  std::uint64_t next_inspection_;
};

/// Whether so much time has been run up by those still `present` that the times of those who left,
/// which add up to `time_of_leavers`, are likely too low.
bool is_biased(const TimeAverage& present, double time_of_leavers, double now);

}  // namespace saltus::modelling
