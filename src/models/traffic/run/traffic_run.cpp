#include "models/traffic/run/traffic_run.hpp"
#include "modelling/arrival_times.hpp"

#include <algorithm>
#include <stdexcept>

#include "models/traffic/metrics.hpp"
#include "models/traffic/run/engine.hpp"
#include "models/traffic/run/gridlock.hpp"

namespace saltus::traffic {
namespace {

// A search for gridlock, this seldom, costs a few percent at most.
constexpr std::uint64_t events_between_searches = 10'000;
constexpr std::uint64_t events_between_searches_for_each_road = 20;

// Time spent by those on their way, as a share of that of those who arrived, that is a concern.
constexpr double unfinished_share = 0.1;

class TrafficRun final : public Run {
 public:
  TrafficRun(const Plan& plan, const std::vector<Index>& charted, const Replication& replication)
      : engine_(plan, charted, replication),
        world_(engine_.world()),
        search_gap_(events_between_searches +
                    events_between_searches_for_each_road * plan.roads.size()),
        next_search_(search_gap_) {}

  Stop advance(double until, std::uint64_t max_events) override {
    try {
      return run_watched(until, max_events);
    } catch (const expression::EvaluationError& error) {
      throw std::runtime_error(std::string(error.what()) + " (at time " +
                               world_.plan.describe_time(now()) + ")");
    }
  }

  double now() const override { return world_.now(); }
  std::uint64_t events() const override { return world_.calendar.events(); }
  void restart_measuring() override { world_.restart_measuring(); }
  void measure(std::span<std::optional<double>> values) const override {
    traffic::measure(world_, values);
  }

  std::vector<Warning> finish() override {
    engine_.finish();
    fail_if_gridlocked(world_);
    if (!is_biased()) return {};
    return {{"unfinished", "trips",
             "Many vehicles were still on their way at the end. Times and delays count only the "
             "trips that were completed, so they are likely too low. Run for longer, or end the "
             "trips with 'until' and leave out the duration."}};
  }

 private:
  Stop run_watched(double until, std::uint64_t max_events) {
    const double latest = modelling::with_slack(until);
    for (const std::uint64_t start = events();;) {
      const std::uint64_t left = std::min(max_events - (events() - start), next_search_ - events());
      const Stop stop = engine_.run(std::max(until, now()), left);
      if (stop == Stop::event_count && events() == next_search_) {
        fail_if_gridlocked(world_);
        next_search_ += search_gap_;
      } else if (stop == Stop::time && next_time() <= latest) {
        until = next_time();
      } else {
        return stop;
      }
    }
  }

  double next_time() { return detail::EventCalendar<double>::time_of(*world_.calendar.next()); }

  // By Little's law the time of all who were on their way is that of all who arrived, unless those
  // left at the end have run up much more than those at the start had.
  bool is_biased() const {
    const TripStatistics& trips = world_.trips;
    const double of_arrived =
        trips.times.mean().value_or(0) * static_cast<double>(trips.times.count());
    return trips.present.level() > 0 &&
           trips.present.area(now()) > of_arrived * (1 + unfinished_share);
  }

  Engine engine_;
  World& world_;
  std::uint64_t search_gap_;
  std::uint64_t next_search_;
};

}  // namespace

std::unique_ptr<Run> start_run(const Plan& plan, const std::vector<Index>& charted,
                               const Replication& replication) {
  return std::make_unique<TrafficRun>(plan, charted, replication);
}

}  // namespace saltus::traffic
