#include "models/traffic/loads.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/text.hpp"
#include "models/traffic/routes.hpp"

namespace saltus::traffic {
namespace {

using Kind = modelling::Arrivals::Kind;

Rates poisson_rates(const input::Timetable& rates, double until) {
  Rates found{0, rates.period < unlimited ? 0 : rates.changes.back().value};
  for (std::size_t i = 0; i < rates.changes.size(); ++i) {
    const auto [time, rate] = rates.changes[i];
    if (time <= until) found.peak = std::max(found.peak, rate);
    if (rates.period == unlimited) continue;
    const double end = i + 1 < rates.changes.size() ? rates.changes[i + 1].time : rates.period;
    found.long_run += rate * (end - time) / rates.period;
  }
  return found;
}

bool is_steady_poisson(const TripPlan& trip) {
  const modelling::Arrivals& arrivals = trip.arrivals;
  return arrivals.kind == Kind::poisson && arrivals.rates.is_constant() &&
         trip.group.constant() == 1 &&
         (!arrivals.come_to_an_end() || arrivals.rates.changes.front().value == 0);
}

// Little's law, for a road that is always full.
double turnover(const Plan& plan, const RoadPlan& road) {
  if (road.random_time && plan.grid.tick > 0) return unlimited;
  return road.storage / (road.random_time ? road.travel_time : plan.grid.snap(road.travel_time));
}

// What has been seen of the traffic that uses a road.
struct Traffic {
  bool was_held_up = false;  // Some of it has passed a road that can hold it up.
  bool is_random = false;
  bool can_hold_up = false;  // Of the road itself.
};

void add_trip(const Plan& plan, const TripPlan& trip, Loads& loads, std::vector<Traffic>& traffic) {
  const Rates rates = rates_of(trip);
  loads.rate += rates.long_run;
  const bool is_random = rates.long_run > 0 && (trip.arrivals.kind == Kind::poisson ||
                                                trip.gap.is_random() || trip.group.is_random());
  if (trip.arrivals.kind == Kind::poisson && rates.peak == 0) return;
  for (const Demand::Pair& pair : trip.demand->pairs) {
    const double share = pair.weight / trip.demand->total;
    bool was_held_up = false;
    plan.routes->follow(trip.nodes[pair.from], trip.nodes[pair.to], [&](Index road) {
      Load& load = loads.roads[road];
      load.is_used = true;
      load.rates.peak += share * rates.peak;
      load.rates.long_run += share * rates.long_run;
      traffic[road].was_held_up = traffic[road].was_held_up || was_held_up;
      traffic[road].is_random = traffic[road].is_random || is_random;
      was_held_up = was_held_up || traffic[road].can_hold_up;
    });
  }
}

// Poisson traffic stays so while nothing holds it up, whatever its travel times. The first road
// with a capacity is then an M/D/1 queue, unless a full road can block it.
void find_exact_delays(const Plan& plan, const std::vector<Traffic>& traffic, Loads& loads) {
  double delay = 0;
  double time = 0;
  bool knows_all = loads.rate > 0;
  for (const Index index : plan.by_name) {
    const RoadPlan& road = plan.roads[index];
    Load& load = loads.roads[index];
    if (!load.is_used) continue;
    const double busy = load.rates.long_run / road.capacity;
    if (!road.can_hold_up()) {
      load.exact_delay = 0;
    } else if (!road.signal && !traffic[index].was_held_up && !load.overloaded) {
      load.exact_delay = busy / (2 * road.capacity * (1 - busy));
    }
    knows_all = knows_all && load.exact_delay;
    delay += load.rates.long_run * load.exact_delay.value_or(0);
    time += load.rates.long_run * road.travel_time;
  }
  if (!knows_all) return;
  loads.exact_delay = delay / loads.rate;
  const auto has_known_mean = [](const RoadPlan& road) {
    return !road.random_time || road.random_time->mean();
  };
  if (std::ranges::all_of(plan.roads, has_known_mean))
    loads.exact_time = (time + delay) / loads.rate;
}

}  // namespace

Rates rates_of(const TripPlan& trip) {
  const modelling::Arrivals& arrivals = trip.arrivals;
  Rates rates;
  if (arrivals.kind == Kind::poisson) {
    rates = poisson_rates(arrivals.rates, arrivals.until);
  } else if (arrivals.kind == Kind::gaps) {
    const double gap = trip.gap.mean().value_or(0);
    if (gap > 0) rates = {1 / gap, 1 / gap};
  } else if (const std::vector<double>& times = *arrivals.trace.times;
             !times.empty() && times.back() > times.front()) {
    rates.peak = static_cast<double>(times.size() - 1) / (times.back() - times.front());
  }
  double group = trip.group.mean().value_or(0);
  if (!std::isfinite(group)) group = 0;
  return {rates.peak * group, arrivals.come_to_an_end() ? 0 : rates.long_run * group};
}

Loads::Loads(const Plan& plan) : roads(plan.roads.size()) {
  std::vector<Traffic> traffic(plan.roads.size());
  for (std::size_t i = 0; i < roads.size(); ++i)
    traffic[i].can_hold_up = plan.roads[i].can_hold_up();
  for (const TripPlan& trip : plan.trips) add_trip(plan, trip, *this, traffic);
  bool can_block = false;
  std::vector<double> peaks(roads.size());
  for (const Index index : plan.by_name) {
    const RoadPlan& road = plan.roads[index];
    if (!roads[index].is_used) continue;
    const double most = roads[index].most = std::min(plan.throughput(road), turnover(plan, road));
    // Regular traffic can fill a road exactly, but random traffic cannot. Rerouting may relieve it.
    const double limit = traffic[index].is_random ? 1 - 1e-9 : 1 + 1e-9;
    roads[index].overloaded = !plan.rerouting && roads[index].rates.long_run / most > limit;
    roads[index].diverges = roads[index].overloaded && !traffic[index].was_held_up;
    unstable = unstable || roads[index].overloaded;
    can_block = can_block || road.storage < unlimited;
    peaks[index] = roads[index].rates.peak / most;
    if (road.can_hold_up() || most < unlimited) busiest.push_back(index);
  }
  for (Load& load : roads) load.diverges = load.diverges && !can_block;
  std::ranges::stable_sort(busiest, std::greater(), [&](Index road) { return peaks[road]; });
  if (plan.has_duration && !can_block && !plan.rerouting && plan.grid.tick + plan.grid.step == 0 &&
      std::ranges::all_of(plan.trips, is_steady_poisson)) {
    find_exact_delays(plan, traffic, *this);
  }
}

std::vector<Warning> warn_of_overload(const Plan& plan, const Loads& loads) {
  const auto is_overloaded = [&](Index road) { return loads.roads[road].overloaded; };
  const auto worst = std::ranges::find_if(loads.busiest, is_overloaded);
  if (worst == loads.busiest.end()) return {};
  const RoadPlan& road = plan.roads[*worst];
  const auto others = std::count_if(worst + 1, loads.busiest.end(), is_overloaded);
  const double hour = convert(1, TimeUnit::hours, plan.time_unit);
  const Load& load = loads.roads[*worst];
  const char* const limit = road.signal ? "can leave it on green" : "can leave it";
  return {{"unstable", road.name,
           fmt::format(
               "Road {} is overloaded: {:.6g} vehicles an hour want it, and at most {:.6g} "
               "{}.{} Delays will grow for as long as the run lasts.",
               quote(road.name), load.rates.long_run * hour, load.most * hour,
               load.most < plan.throughput(road) ? "can cross it with so little storage" : limit,
               others == 0   ? ""
               : others == 1 ? " So is one other road."
                             : fmt::format(" So are {} other roads.", others))}};
}

}  // namespace saltus::traffic
