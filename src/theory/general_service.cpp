#include "theory/general_service.hpp"

#include <algorithm>
#include <array>

#include "random/portable_math.hpp"
#include "theory/birth_death.hpp"
#include "theory/survival_rule.hpp"

namespace saltus::theory {
namespace {

// Like a model, this lets through a chance of a negative time that is too small to matter.
bool is_service_time(const Distribution& service) {
  return service.cdf(-std::numeric_limits<double>::min()) <= 1e-9;
}

std::optional<Measures> insensitive(double arrival_rate, const Distribution& service,
                                    double servers, double capacity) {
  const auto solution = solve({.arrival_rate = arrival_rate,
                               .service_rate = 1 / service.mean(),
                               .servers = servers,
                               .capacity = capacity});
  if (!solution || !is_service_time(service)) {
    return std::nullopt;
  }
  Measures measures = solution->measures;
  measures.wait = measures.waited = 0;
  return measures;
}

// Sums over the classes down to some one of them.
struct Demand {
  double rate = 0;
  double load = 0;
  double residual = 0;  // With one server, the mean service still owed to whoever is being served.

  // The chance that these classes alone keep every server busy.
  [[nodiscard]] double saturation(double servers) const {
    return servers == 1 ? load : erlang_c(servers, load).value_or(0);
  }

  // The mean time that an arrival waits for the first service to end.
  [[nodiscard]] double first_delay(double servers) const {
    return servers == 1 || load == 0 ? residual : saturation(servers) * (load / rate) / servers;
  }
};

std::optional<double> if_finite(double x) {
  return std::isfinite(x) ? std::optional(x) : std::nullopt;
}

// With one server, service is stretched by the more urgent work that interrupts it. With more, a
// class is the difference of two M/M/c queues, since no class feels those below it.
double time_with_preemption(double wait, double service, const Demand& above, const Demand& through,
                            double servers) {
  if (servers == 1) {
    return wait + service / (1 - above.load);
  }
  const auto queue = [servers](const Demand& demand) {
    return demand.load == 0 ? 0
                            : demand.saturation(servers) * demand.load / (servers - demand.load);
  };
  const double rate = through.rate - above.rate;
  return rate > 1e-9 * through.rate ? service + (queue(through) - queue(above)) / rate : unlimited;
}

Measures measures_of_class(double rate, double service, double wait, double waited, double time) {
  return {.throughput = rate,
          .busy = rate * service,
          .queue = if_finite(rate * (time - service)),
          .present = if_finite(rate * time),
          .wait = if_finite(wait),
          .waited = waited,
          .time = if_finite(time)};
}

Measures total_of(std::span<const Measures> classes, const Demand& all) {
  const auto average = [&](std::optional<double> Measures::* field) {
    double sum = 0;
    for (const Measures& part : classes) {
      sum += part.throughput > 0 ? part.throughput * (part.*field).value_or(unlimited) : 0;
    }
    return sum / all.rate;
  };
  return measures_of_class(all.rate, all.load / all.rate, average(&Measures::wait),
                           average(&Measures::waited), average(&Measures::time));
}

bool is_solvable(std::span<const PriorityClass> classes, double servers) {
  return is_count(servers) && std::ranges::all_of(classes, [&](const PriorityClass& part) {
           return part.arrival_rate >= 0 && is_service_time(part.service) &&
                  (servers == 1 || (is_exponential(part.service) &&
                                    part.service.mean() == classes[0].service.mean()));
         });
}

// The chances that more than 0, 1 and so on arrive during one service.
std::optional<std::vector<double>> arrivals_above(double rate, const Distribution& service,
                                                  std::size_t count) {
  // The k-th arrival comes at k / rate, give or take its square root.
  std::vector<double> cuts;
  for (int root = 1; root < std::sqrt(count) + 8; ++root) {
    cuts.push_back(root * root / rate);
  }
  const auto rule = survival_rule(service, cuts);
  if (!rule) {
    return std::nullopt;
  }
  std::vector<double> above(count);
  for (const auto& [x, weight] : *rule) {
    const double log_mean = portable::log(rate * x);
    double log_chance = -rate * x;
    for (std::size_t k = 0; k < count && weight > 0; ++k) {
      above[k] += rate * weight * portable::exp(log_chance);
      log_chance += log_mean - portable::log(static_cast<double>(k + 1));
    }
  }
  return above;
}

}  // namespace

bool is_exponential(const Distribution& distribution) {
  using enum Distribution::Family;
  const auto family = distribution.family();
  const std::span<const double> parameters = distribution.parameters();
  return !distribution.is_truncated() &&
         (family == exponential || ((family == gamma || family == weibull) && parameters[0] == 1));
}

std::optional<Measures> mg1(double arrival_rate, const Distribution& service) {
  const auto solution =
      priority_queue(std::array{PriorityClass{arrival_rate, service}}, 1, Preemption::none);
  return solution ? std::optional(solution->total) : std::nullopt;
}

// Departures leave n or more behind as often as that level is crossed upwards.
std::optional<std::vector<double>> mg1_states(double arrival_rate, const Distribution& service,
                                              std::size_t count) {
  const double load = arrival_rate * service.mean();
  const auto above = is_positive(load) && is_stable(load, 1) && is_service_time(service)
                         ? arrivals_above(arrival_rate, service, count)
                         : std::nullopt;
  if (!above) {
    return std::nullopt;
  }
  std::vector<double> chances(count, 1 - load);
  for (std::size_t n = 1; n < count; ++n) {
    double upwards = chances[0] * (*above)[n - 1];
    for (std::size_t from = 1; from < n; ++from) {
      upwards += chances[from] * (*above)[n - from];
    }
    chances[n] = upwards / (1 - above->front());
  }
  return chances;
}

std::optional<Measures> no_waiting(double arrival_rate, const Distribution& service,
                                   double servers) {
  return insensitive(arrival_rate, service, servers, servers);
}

std::optional<Measures> processor_sharing(double arrival_rate, const Distribution& service,
                                          double servers, double capacity) {
  auto measures = insensitive(arrival_rate, service, servers, capacity);
  if (measures) {
    measures->queue.reset();
  }
  return measures;
}

// Cobham's formula (1954). With preemption, a class's first start does not feel the classes below.
std::optional<PrioritySolution> priority_queue(std::span<const PriorityClass> classes,
                                               double servers, Preemption preemption) {
  std::vector<Demand> demands(1);
  std::vector<double> means;
  for (const auto& [rate, service] : classes) {
    const double mean = means.emplace_back(service.mean());
    const Demand above = demands.back();
    const double residual = rate > 0 ? rate * (service.variance() + mean * mean) / 2 : 0;
    demands.push_back({above.rate + rate, above.load + rate * mean, above.residual + residual});
  }
  const Demand all = demands.back();
  if (!is_solvable(classes, servers) || !erlang_c(servers, all.load)) {
    return std::nullopt;
  }
  PrioritySolution solution;
  for (std::size_t k = 0; k < classes.size(); ++k) {
    const Demand& above = demands[k];
    const Demand& through = demands[k + 1];
    const Demand& felt = preemption == Preemption::none ? all : through;
    const double wait =
        felt.first_delay(servers) / ((1 - above.load / servers) * (1 - through.load / servers));
    const double time = preemption == Preemption::none
                            ? wait + means[k]
                            : time_with_preemption(wait, means[k], above, through, servers);
    solution.classes.push_back(
        measures_of_class(classes[k].arrival_rate, means[k], wait, felt.saturation(servers), time));
  }
  solution.total = total_of(solution.classes, all);
  return solution;
}

}  // namespace saltus::theory
