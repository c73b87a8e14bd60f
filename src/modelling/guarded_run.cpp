#include "modelling/guarded_run.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

#include "expression/evaluator.hpp"
#include "modelling/ties.hpp"

namespace saltus::modelling {

Stop GuardedRun::advance(double until, std::uint64_t max_events) {
  try {
    return run_and_inspect(until, max_events);
  } catch (const expression::EvaluationError& error) {
    throw std::runtime_error(
        fmt::format("{} (at time {:.10g} {})", error.what(), now(), unit_symbol(time_unit_)));
  }
}

Stop GuardedRun::run_and_inspect(double until, std::uint64_t max_events) {
  const double latest = with_slack(until);
  const auto next_time = [&] { return detail::EventCalendar<double>::time_of(*calendar().next()); };
  for (const std::uint64_t start = events();;) {
    const std::uint64_t left =
        std::min(max_events - (events() - start), next_inspection_ - events());
    const Stop stop = run_events(std::max(until, now()), left);
    if (stop == Stop::event_count && events() == next_inspection_) {
      next_inspection_ += inspect();
    } else if (stop == Stop::time && next_time() <= latest) {
      until = next_time();
    } else {
      return stop;
    }
  }
}

// By Little's law the time of all who were present is that of all who left, unless those inside at
// the end have run up much more than those inside at the start had.
bool is_biased(const TimeAverage& present, double time_of_leavers, double now) {
  constexpr double biasing_share = 0.1;
  return present.level() > 0 && present.area(now) > time_of_leavers * (1 + biasing_share);
}

}  // namespace saltus::modelling
