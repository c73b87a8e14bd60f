#include "models/flow/analysis/station.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "theory/general_arrivals.hpp"
#include "theory/general_service.hpp"

namespace saltus::flow::analysis {
namespace {

/// For `Station::states`.
template <class Chance>
auto listing(Chance chance_of) {
  return [chance_of = std::move(chance_of)](Index count) {
    std::vector<double> chances(count);
    for (Index n = 0; n < count; ++n) chances[n] = chance_of(n);
    return chances;
  };
}

using Demands = std::span<const Demand>;
using queueing::Discipline;

enum class Order {
  at_once,  // Nobody who gets in waits.
  arrival,
  blind,  // It looks at neither class nor length, and never interrupts.
  turns,
  classes,
  other,
};

double servers_of(const ResourcePlan& resource) { return resource.rules.shifts.max(); }

double total_rate(Demands demands) {
  double rate = 0;
  for (const Demand& demand : demands) rate += demand.rate;
  return rate;
}

Order order_of_priorities(Demands demands) {
  const double first = demands[0].node->priority[0].amount.mean;
  Order order = Order::arrival;
  for (const Demand& demand : demands) {
    for (const Case& priority : demand.node->priority) {
      if (!priority.amount.is_constant()) return Order::other;
      if (priority.amount.mean != first) order = Order::classes;
    }
  }
  return order;
}

Order order_of(const ResourcePlan& resource, Demands demands, double population) {
  const queueing::Rules& rules = resource.rules;
  if (servers_of(resource) >= population || rules.discipline == Discipline::shared) {
    return Order::at_once;
  }
  if (rules.discipline == Discipline::round_robin) return Order::turns;
  const Order order = rules.discipline == Discipline::priority   ? order_of_priorities(demands)
                      : rules.discipline == Discipline::fifo     ? Order::arrival
                      : rules.discipline == Discipline::shortest ? Order::other
                                                                 : Order::blind;
  const bool preempts = order != Order::arrival && rules.preemption != queueing::Preemption::none;
  if (rules.waiting_room == 0 && !preempts) return Order::at_once;
  return order;
}

// 0 if nobody gives up. Absent unless all do so at one rate.
std::optional<double> patience_rate(Demands demands) {
  Cases patiences;
  for (const Demand& demand : demands) {
    if (demand.node->patience) patiences.push_back({1, *demand.node->patience});
  }
  if (patiences.empty()) return 0;
  const Amount patience = pool(patiences);
  if (patiences.size() < demands.size() || !patience.is_exponential()) return std::nullopt;
  return 1 / patience.mean;
}

bool any_loses(Demands demands) {
  return std::ranges::any_of(demands, [](const Demand& demand) { return demand.node->loses(); });
}

std::string kendall(const ResourcePlan& resource, const Amount& service, double population) {
  const double servers = servers_of(resource);
  const double capacity = servers + resource.rules.waiting_room;
  const char* letter = service.is_exponential() ? "M" : service.is_constant() ? "D" : "G";
  std::string name = fmt::format("M/{}/{}", letter, servers);
  if (capacity < unlimited || population < unlimited) name += fmt::format("/{}", capacity);
  if (population < unlimited) name += fmt::format("/{}", population);
  return resource.rules.discipline == Discipline::shared ? name + ", shared" : name;
}

// Those of each demand wait alike, and their service is drawn out by `stretch`.
void add_stays(Station& station, Demands demands, double stretch = 1) {
  const theory::Measures& all = station.measures;
  const double total = total_rate(demands);
  for (const auto& [node, rate] : demands) {
    const double service = node->time.mean * stretch;
    Station::Stay& stay = station.stays.emplace_back();
    if (all.wait) stay.time = *all.wait + service;
    if (all.queue) stay.present = rate / total * (*all.queue + all.throughput * service);
  }
}

// Cobham's formula needs two moments of service, so a mixture is stood for by a gamma with them.
Distribution with_moments_of(const Amount& service) {
  if (service.law) return *service.law;
  return service.is_constant()
             ? Distribution::constant(service.mean)
             : Distribution::gamma_mean_sd(service.mean, std::sqrt(service.variance));
}

std::optional<Station> solve_classes(const ResourcePlan& resource, Demands demands) {
  std::map<double, Cases> by_priority;
  for (const auto& [node, rate] : demands) {
    for (const auto& [chance, priority] : node->priority) {
      by_priority[priority.mean].push_back({rate * chance, node->hold});
    }
  }
  const Amount all = pooled_hold(demands);
  const double servers = servers_of(resource);
  if (all.variance == unlimited || (servers > 1 && !all.is_exponential())) return std::nullopt;
  std::vector<theory::PriorityClass> classes;
  for (const auto& [priority, services] : by_priority) {
    double rate = 0;
    for (const Case& service : services) rate += service.chance;
    classes.push_back({rate, with_moments_of(servers > 1 ? all : pool(services))});
  }
  const bool preempts = resource.rules.preemption != queueing::Preemption::none;
  const auto solution = theory::priority_queue(
      classes, servers, preempts ? theory::Preemption::resume : theory::Preemption::none);
  if (!solution) return std::nullopt;
  Station station{kendall(resource, all, unlimited) + " with priorities", solution->total};
  for (const auto& [node, rate] : demands) {
    double time = 0;
    for (const auto& [chance, priority] : node->priority) {
      const auto rank = std::distance(by_priority.begin(), by_priority.find(priority.mean));
      const theory::Measures& part = solution->classes[rank];
      const double wait = part.wait.value_or(unknown);
      const double service = part.busy / part.throughput;
      const double stretch = service > 0 ? (part.time.value_or(unknown) - wait) / service : 1;
      time += chance * (wait + node->time.mean * stretch);
    }
    station.stays.push_back(std::isfinite(time) ? Station::Stay{time, rate * time}
                                                : Station::Stay{});
  }
  // The number present does not depend on which of several like jobs is served.
  if (const auto chain = theory::solve({total_rate(demands), 1 / all.mean, servers});
      chain && all.is_exponential()) {
    station.states = listing(chain->states);
  }
  return station;
}

std::optional<Station> solve_one_server(const ResourcePlan& resource, Demands demands,
                                        Order order) {
  const Amount service = pooled_hold(demands);
  const double rate = total_rate(demands);
  const double load = rate * service.mean;
  if (!theory::is_stable(load, 1)) return std::nullopt;
  Station station{kendall(resource, service, unlimited), {.throughput = rate, .busy = load}};
  station.measures.waited = load;
  station.states = [load](Index) { return std::vector{1 - load}; };
  if (order == Order::other || order == Order::turns) {
    station.method = "utilization law";
    return station;
  }
  if (service.law) {
    station.states = [rate, load, law = *service.law](Index count) {
      return theory::mg1_states(rate, law, count).value_or(std::vector{1 - load});
    };
  }
  station.has_infinite_wait = service.variance == unlimited;
  if (station.has_infinite_wait) return station;
  const auto measures = theory::mg1(rate, with_moments_of(service));
  if (!measures) return std::nullopt;
  station.measures = *measures;
  add_stays(station, demands);
  return station;
}

// Only under first come, first served is more than the mean wait known.
void keep_what_survives(Station& station, Order order, bool impatient) {
  if (order == Order::arrival) return;
  station.delays.reset();
  if (order == Order::turns || impatient) station.measures.wait.reset();
  if (!impatient) return;
  for (Station::Stay& stay : station.stays) stay.time.reset();
}

}  // namespace

Amount pooled_hold(Demands demands) {
  Cases holds;
  for (const auto& [node, rate] : demands) holds.push_back({rate, node->hold});
  return pool(holds);
}

bool is_ordinary(const ResourcePlan& resource, Demands demands) {
  const auto is_simple = [](const Demand& demand) {
    const Node& node = *demand.node;
    return node.is_regular && !node.is_scattered && !node.can_be_dropped && node.hold.is_fresh() &&
           node.units == 1 && node.copies == 1 && node.resources.size() == 1 && demand.rate > 0;
  };
  return resource.rules.shifts.is_constant() && !resource.breaks_down() && !resource.rules.bumps &&
         resource.waiting_room == none && servers_of(resource) > 0 &&
         std::ranges::all_of(demands, is_simple) && pooled_hold(demands).mean > 0;
}

bool is_reversible(const ResourcePlan& resource, Demands demands, bool returns, double population) {
  const auto wraps_up = [](const Demand& demand) { return demand.node->wraps_up; };
  if (any_loses(demands) || std::ranges::any_of(demands, wraps_up)) return false;
  const Order order = order_of(resource, demands, population);
  if (order == Order::at_once) return resource.rules.discipline != Discipline::round_robin;
  // One who comes straight back would be picked before the others have moved up.
  return pooled_hold(demands).is_exponential() &&
         (order == Order::arrival || (order == Order::blind && !returns));
}

Station from_chain(const ResourcePlan& resource, Demands demands,
                   const theory::MarkovSolution& solution, double population) {
  Station station{kendall(resource, pooled_hold(demands), population), solution.measures};
  station.states = listing(solution.states);
  theory::Measures& measures = station.measures;
  const Order order = order_of(resource, demands, population);
  if (order == Order::at_once) {
    station.never_waits = true;
    measures.wait = measures.waited = measures.queue = 0;
    add_stays(station, demands, *measures.present / measures.busy);
    return station;
  }
  const bool impatient = demands[0].node->patience.has_value();
  if (impatient) station.method += " with patience (Erlang A)";
  station.delays = solution.delays;
  add_stays(station, demands);
  keep_what_survives(station, order, impatient);
  return station;
}

std::optional<Station> solve_poisson(const ResourcePlan& resource, Demands demands,
                                     double population) {
  const Order order = order_of(resource, demands, population);
  const Amount service = pooled_hold(demands);
  const std::optional<double> patience = patience_rate(demands);
  const double servers = servers_of(resource);
  const bool lossless = !any_loses(demands);
  const bool is_chain = order == Order::at_once
                            ? patience == 0
                            : service.is_exponential() && patience &&
                                  (order == Order::arrival || order == Order::blind ||
                                   (order == Order::turns && lossless));
  if (is_chain) {
    const auto solution = theory::solve({.arrival_rate = total_rate(demands),
                                         .service_rate = 1 / service.mean,
                                         .servers = servers,
                                         .capacity = servers + resource.rules.waiting_room,
                                         .population = population,
                                         .patience_rate = *patience});
    if (!solution) return std::nullopt;
    return from_chain(resource, demands, *solution, population);
  }
  if (!lossless || population < unlimited) return std::nullopt;
  if (order == Order::classes) return solve_classes(resource, demands);
  const bool preempts =
      order == Order::other && resource.rules.preemption != queueing::Preemption::none;
  return servers == 1 && !preempts ? solve_one_server(resource, demands, order) : std::nullopt;
}

std::optional<Station> solve_renewal(const ResourcePlan& resource, const Demand& demand,
                                     const Distribution& gap) {
  const Order order = order_of(resource, {&demand, 1}, unlimited);
  const Amount& service = demand.node->hold;
  if (servers_of(resource) != 1 || demand.node->loses() || !service.is_exponential() ||
      (order != Order::arrival && order != Order::blind)) {
    return std::nullopt;
  }
  // Those who come at one instant would have no gaps to tell their order by.
  const auto solution = gap.cdf(0) == 0 ? theory::gm1(gap, 1 / service.mean) : std::nullopt;
  if (!solution) return std::nullopt;
  Station station{.method = "G/M/1", .measures = solution->measures, .delays = solution->delays};
  station.states = listing([solved = *solution](double n) { return solved.state_chance(n); });
  add_stays(station, {&demand, 1});
  keep_what_survives(station, order, false);
  return station;
}

}  // namespace saltus::flow::analysis
