#include "models/flow/events/flow_run.hpp"

#include <algorithm>
#include <numeric>
#include <stdexcept>
#include <string>
#include <utility>

#include "expression/evaluator.hpp"
#include "models/flow/events/deadlock.hpp"
#include "models/flow/events/shortfalls.hpp"

namespace saltus::flow {
namespace {

// Time stands still after this many events at one instant, and as many again for each entity
// inside.
constexpr std::uint64_t max_at_an_instant = 20'000'000;
constexpr std::uint64_t max_for_each_entity = 20;

// A search for deadlock, this seldom, costs a few percent at most.
constexpr std::uint64_t events_between_inspections = 20'000;
constexpr std::uint64_t events_between_inspections_for_each_entity = 100;

// A run with no set end is taken to have none after so many events in which nobody came or left.
constexpr std::uint64_t max_without_progress = 50'000'000;
constexpr std::uint64_t max_without_progress_for_each_entity = 1000;

}  // namespace

FlowRun::FlowRun(const Plan& plan, const Gauges& gauges, const Replication& replication)
    : gauges_(gauges),
      engine_(plan, replication),
      can_deadlock_(can_deadlock(plan)),
      next_inspection_(events_between_inspections) {
  engine_.world().calendar.allow_at_an_instant(max_at_an_instant);
}

Stop FlowRun::advance(double until, std::uint64_t max_events) {
  try {
    const Stop stop = run_watched(until, max_events);
    drained_ = stop == Stop::drained;
    return stop;
  } catch (const expression::EvaluationError& error) {
    throw std::runtime_error(std::string(error.what()) + " (at time " +
                             engine_.world().describe_time(now()) + ")");
  }
}

Stop FlowRun::run_watched(double until, std::uint64_t max_events) {
  queueing::EventCalendar& calendar = engine_.world().calendar;
  const double latest = modelling::with_slack(until);
  for (const std::uint64_t start = events();;) {
    const std::uint64_t left =
        std::min(max_events - (events() - start), next_inspection_ - events());
    const Stop stop = engine_.run(std::max(until, now()), left, until == unlimited);
    if (stop == Stop::time_stands_still) {
      const std::uint64_t most =
          max_at_an_instant + max_for_each_entity * engine_.world().tokens_in_use();
      if (calendar.events_at_this_instant() >= most) engine_.fail_standing_still();
      calendar.allow_at_an_instant(most);
    } else if (stop == Stop::event_count && events() == next_inspection_) {
      inspect();
    } else if (stop == Stop::time && queueing::EventCalendar::time_of(*calendar.next()) <= latest) {
      until = queueing::EventCalendar::time_of(*calendar.next());
    } else {
      return stop;
    }
  }
}

void FlowRun::inspect() {
  const World& world = engine_.world();
  ++next_inspection_;
  if (!engine_.is_settled()) return;
  if (can_deadlock_) fail_if_deadlocked(world);
  if (!world.plan.has_duration && !world.plan.has_max_events) fail_if_going_nowhere();
  next_inspection_ += events_between_inspections +
                      events_between_inspections_for_each_entity * world.tokens_in_use();
}

void FlowRun::fail_if_going_nowhere() {
  const World& world = engine_.world();
  std::uint64_t comings_and_goings = 0;
  for (const FlowStatistics& flow : world.flows) {
    comings_and_goings += std::accumulate(flow.outcomes.begin(), flow.outcomes.end(), flow.arrived);
  }
  if (std::exchange(comings_and_goings_, comings_and_goings) != comings_and_goings) {
    last_progress_ = events();
  }
  const std::uint64_t most =
      max_without_progress + max_without_progress_for_each_entity * world.tokens_in_use();
  if (events() - last_progress_ < most || engine_.last_step() == nullptr) return;
  world.fail(*engine_.last_step(),
             "the run seems never to end: entities go round a loop, and for over " +
                 std::to_string(max_without_progress) +
                 " events none has come or left; give the loop a way out, or the run a 'duration'");
}

void FlowRun::measure(std::span<std::optional<double>> values) const {
  for (std::size_t i = 0; i < values.size(); ++i) values[i] = gauges_.reads[i](engine_.world());
}

std::vector<Warning> FlowRun::finish() {
  engine_.finish();
  if (can_deadlock_ && engine_.is_settled()) fail_if_deadlocked(engine_.world());
  return warn_of_those_inside(engine_.world(), drained_);
}

}  // namespace saltus::flow
