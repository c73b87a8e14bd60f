#include "models/traffic/run/traffic_run.hpp"

#include "modelling/guarded_run.hpp"
#include "models/traffic/metrics.hpp"
#include "models/traffic/run/engine.hpp"
#include "models/traffic/run/gridlock.hpp"

namespace saltus::traffic {
namespace {

// A search for gridlock, this seldom, costs a few percent at most.
constexpr std::uint64_t events_between_searches = 10'000;
constexpr std::uint64_t events_between_searches_for_each_road = 20;

class TrafficRun final : public modelling::GuardedRun {
 public:
  TrafficRun(const Plan& plan, const std::vector<Index>& charted, const Replication& replication,
             Camera* camera)
      : GuardedRun(plan.time_unit, search_gap(plan)),
        engine_(plan, charted, replication, camera),
        world_(engine_.world()) {}

  double now() const override { return world_.now(); }
  std::uint64_t events() const override { return world_.calendar.events(); }
  void restart_measuring() override { world_.restart_measuring(); }
  void measure(std::span<std::optional<double>> values) const override {
    traffic::measure(world_, values);
  }
  void pool(Pool& pool) const override { traffic::pool_entities(world_, pool); }

  std::vector<Warning> finish() override {
    engine_.finish();
    fail_if_gridlocked(world_);
    const TripStatistics& trips = world_.trips;
    const double of_arrived =
        trips.times.mean().value_or(0) * static_cast<double>(trips.times.count());
    // One vehicle is no backlog.
    if (trips.present.level() <= 1 || !modelling::is_biased(trips.present, of_arrived, now()))
      return {};
    return {{"unfinished", "trips",
             "Many vehicles were still on their way at the end. Times and delays count only the "
             "trips that were completed, so they are likely too low. Run for longer, or end the "
             "trips with 'until' and leave out the duration."}};
  }

 private:
  static std::uint64_t search_gap(const Plan& plan) {
    return events_between_searches + events_between_searches_for_each_road * plan.roads.size();
  }

  detail::EventCalendar<double>& calendar() override { return world_.calendar; }
  Stop run_events(double until, std::uint64_t max_events) override {
    return engine_.run(until, max_events);
  }

  std::uint64_t inspect() override {
    fail_if_gridlocked(world_);
    return search_gap(world_.plan);
  }

  Engine engine_;
  World& world_;
};

}  // namespace

std::unique_ptr<Run> start_run(const Plan& plan, const std::vector<Index>& charted,
                               const Replication& replication, Camera* camera) {
  return std::make_unique<TrafficRun>(plan, charted, replication, camera);
}

}  // namespace saltus::traffic
