#include "models/traffic/metrics.hpp"

#include <algorithm>
#include <string>

#include "modelling/sample_statistics.hpp"
#include "models/traffic/run/world.hpp"

namespace saltus::traffic {
namespace {

// The short table shows the roads of a network this small, and the busiest few of another.
constexpr std::size_t max_roads_shown = 4;
constexpr std::size_t max_roads_watched = 30;

class MetricList {
 public:
  MetricList(const Plan& plan, const Loads& loads)
      : plan_(plan),
        loads_(loads),
        steady_(std::ranges::any_of(
            plan.trips, [](const TripPlan& trip) { return !trip.arrivals.come_to_an_end(); })) {}

  std::vector<Metric> make() && {
    add_trips();
    std::vector<bool> shown(plan_.roads.size(), plan_.roads.size() <= max_roads_shown);
    for (std::size_t i = 0; i < std::min(loads_.busiest.size(), max_roads_shown - 1); ++i) {
      shown[loads_.busiest[i]] = true;
    }
    for (Index road = 0; road < plan_.roads.size(); ++road) add_road(road, shown[road]);
    return std::move(metrics_);
  }

 private:
  Metric& add(const std::string& name, std::string label, Quantity quantity, Better better,
              Shown shown) {
    return metrics_.emplace_back(Metric{.name = group_ + "." + name,
                                        .group = group_,
                                        .label = std::move(label),
                                        .quantity = quantity,
                                        .better = better,
                                        .shown = shown});
  }

  void mark_average(Metric& metric, bool diverges, std::optional<double> exact) const {
    metric.steady_average = steady_;
    metric.diverges = diverges;
    metric.exact = exact;
  }

  void add_statistics(const std::string& name, const std::string& noun,
                      std::optional<double> exact) {
    for (const modelling::SampleStatistic& statistic : modelling::sample_statistics) {
      Metric& metric =
          add(name + "." + statistic.name(), statistic.label(noun, Quantity::time), Quantity::time,
              Better::lower, statistic.is_headline() ? Shown::always : Shown::on_request);
      metric.diverges = loads_.unstable;
      if (statistic.kind == modelling::SampleStatistic::Kind::mean)
        mark_average(metric, loads_.unstable, exact);
    }
  }

  void add_trips() {
    using enum Better;
    using enum Shown;
    group_ = "trips";
    add_statistics("time", "trip time", loads_.exact_time);
    add_statistics("delay", "delay", loads_.exact_delay);
    add("entry_wait.mean", "Mean wait to set out", Quantity::time, lower, unless_zero);
    mark_average(
        add("present.mean", "Mean number on their way", Quantity::level, lower, on_request),
        loads_.unstable, times(loads_.rate, loads_.exact_time));
    add("started", "Started", Quantity::count, neither, on_request);
    add("completed", "Completed", Quantity::count, higher, always);
    add("inside", "On their way at the end", Quantity::level, neither, unless_zero);
  }

  void add_road(Index road, bool shown) {
    using enum Better;
    using enum Shown;
    group_ = plan_.roads[road].name;
    const Load& load = loads_.roads[road];
    add("vehicles", "Vehicles", Quantity::count, neither, shown ? always : on_request);
    const auto mark = [&](Metric& average, std::optional<double> exact) {
      mark_average(average, load.diverges, exact);
      // To test thousands of roads for a trend would be slow, and some would fail by chance.
      if (plan_.roads.size() > max_roads_watched) average.steady_average = false;
    };
    const Shown if_any = shown ? unless_zero : on_request;
    mark(add("delay.mean", "Mean delay", Quantity::time, lower, if_any), load.exact_delay);
    mark(add("queue.mean", "Mean queue", Quantity::level, lower, on_request),
         times(load.rates.long_run, load.exact_delay));
    add("queue.max", "Longest queue", Quantity::level, lower, if_any).diverges = load.diverges;
  }

  static std::optional<double> times(double rate, std::optional<double> time) {
    return time ? std::optional(rate * *time) : std::nullopt;
  }

  const Plan& plan_;
  const Loads& loads_;
  bool steady_;
  std::string group_;
  std::vector<Metric> metrics_;
};

std::optional<double> mean_of(double total, double count) {
  return count > 0 ? std::optional(total / count) : std::nullopt;
}

std::optional<double> mean_entry_wait(const World& world) {
  double total = 0;
  double count = 0;
  for (const Line& driveway : world.driveways) {
    total += driveway.delay;
    count += static_cast<double>(driveway.left);
  }
  return mean_of(total, count);
}

}  // namespace

std::vector<Metric> list_metrics(const Plan& plan, const Loads& loads) {
  return MetricList(plan, loads).make();
}

void measure(const World& world, std::span<std::optional<double>> values) {
  const double now = world.now();
  const TripStatistics& trips = world.trips;
  auto value = values.begin();
  for (const Histogram* histogram : {&trips.times, &trips.delays}) {
    modelling::measure_sample({value, values.end()}, *histogram);
    value += modelling::sample_statistics.size();
  }
  *value++ = mean_entry_wait(world);
  *value++ = trips.present.mean(now);
  *value++ = static_cast<double>(trips.started);
  *value++ = static_cast<double>(trips.times.count());
  *value++ = trips.present.level();
  const double measured = now - world.measured_from;
  for (const Line& road : world.roads) {
    const Queue queue = queue_of(road, now);
    const World::Start& start = world.starts[world.road_of(road)];
    const double waited = road.delay + queue.waited - start.waited;
    *value++ = static_cast<double>(road.left + start.room - road.room);
    *value++ = mean_of(road.delay, static_cast<double>(road.left));
    *value++ = mean_of(std::max(waited, 0.0), measured);
    *value++ = measured > 0 ? std::optional(std::max<double>(road.longest_queue, queue.length))
                            : std::nullopt;
  }
}

void pool_entities(const World& world, Pool& pool) {
  constexpr std::size_t in_a_sample = modelling::sample_statistics.size();
  constexpr std::size_t of_trips = 2 * in_a_sample + 5;
  constexpr std::size_t of_a_road = 4;
  modelling::pool_sample(pool, 0, world.trips.times);
  modelling::pool_sample(pool, in_a_sample, world.trips.delays);
  double set_out = 0;
  for (const Line& driveway : world.driveways) set_out += static_cast<double>(driveway.left);
  pool.weigh(2 * in_a_sample, set_out);
  for (std::size_t road = 0; road < world.roads.size(); ++road)
    pool.weigh(of_trips + road * of_a_road + 1, static_cast<double>(world.roads[road].left));
}

}  // namespace saltus::traffic
