#include "theory/closed_network.hpp"

#include <algorithm>
#include <cmath>

#include "random/portable_math.hpp"

// With several servers, the usual mean-value recursion finds the chance of an empty station by
// subtraction, and falls apart as the population grows. Here the rest of the network is instead
// reduced to its throughput at each population (Chandy, Herzog and Woo, 1975), by Buzen's
// convolution in logarithms, which only ever adds. Each station is then a birth-death chain.
namespace saltus::theory {
namespace {

constexpr double largest_population = 1e6;
constexpr double max_terms = 3e7;

// The logarithms of a set of stations' normalising constants, for each population from 0.
using Constants = std::vector<double>;

double log_of_sum(std::span<const double> logs) {
  const double largest = std::ranges::max(logs);
  if (std::isinf(largest)) {
    return largest;
  }
  double sum = 0;
  for (const double term : logs) {
    sum += term - largest > -40 ? portable::exp(term - largest) : 0;
  }
  return largest + portable::log(sum);
}

double demand_of(const ClosedStation& station) { return station.visits * station.mean_service; }

// The logarithms of demand^n / n!, for n up to `last`.
Constants delay_constants(double demand, std::size_t last) {
  Constants logs(last + 1, 0);
  for (std::size_t n = 1; n <= last; ++n) {
    logs[n] = logs[n - 1] + portable::log(demand / static_cast<double>(n));
  }
  return logs;
}

// The states in which all servers are busy are geometric, so their sum is carried along.
Constants with_station(const Constants& rest, const ClosedStation& station) {
  const auto servers = static_cast<std::size_t>(station.servers);
  const Constants own = delay_constants(demand_of(station), servers);
  const double log_ratio = portable::log(demand_of(station) / station.servers);
  Constants all;
  std::vector<double> terms;
  double saturated = -unlimited;
  for (std::size_t n = 0; n < rest.size(); ++n) {
    if (n >= servers) {
      terms = {saturated + log_ratio, own[servers] + rest[n - servers]};
      saturated = log_of_sum(terms);
    }
    terms.assign(1, saturated);
    for (std::size_t here = 0; here <= n && here < servers; ++here) {
      terms.push_back(own[here] + rest[n - here]);
    }
    all.push_back(log_of_sum(terms));
  }
  return all;
}

class ClosedSolver {
 public:
  ClosedSolver(std::span<const ClosedStation> stations, double population)
      : stations_(stations), population_(population) {
    solution_.stations.resize(stations.size());
    for (std::size_t i = 0; i < stations.size(); ++i) {
      if (demand_of(stations[i]) > 0) {
        (stations[i].servers < population ? queues_ : delays_).push_back(i);
      }
    }
  }

  std::optional<ClosedSolution> run() && {
    if (work() > max_terms || (queues_.empty() && delays_.empty())) {
      return std::nullopt;
    }
    const auto last = static_cast<std::size_t>(population_);
    double delay = 0;
    for (const std::size_t i : delays_) {
      delay += demand_of(stations_[i]);
    }
    solve_queues(queues_, delay_constants(delay, last));
    solve_delays(delay, last);
    for (std::size_t i = 0; i < stations_.size(); ++i) {
      if (demand_of(stations_[i]) > 0) {
        if (!solution_.stations[i]) {
          return std::nullopt;
        }
        solution_.throughput = solution_.stations[i]->measures.throughput / stations_[i].visits;
      }
    }
    solution_.lap_time = population_ / solution_.throughput;
    return std::move(solution_);
  }

 private:
  using Indices = std::span<const std::size_t>;

  [[nodiscard]] double work() const {
    double servers = 0;
    for (const std::size_t i : queues_) {
      servers += stations_[i].servers + 4;
    }
    const auto passes =
        std::log2(static_cast<double>(queues_.size() + 1)) + static_cast<double>(delays_.size());
    return population_ * servers * passes;
  }

  [[nodiscard]] Constants with_queues(Constants constants, Indices indices) const {
    for (const std::size_t i : indices) {
      constants = with_station(constants, stations_[i]);
    }
    return constants;
  }

  // `rest` is all but these stations. Halving shares the work of leaving each one out.
  void solve_queues(Indices indices, const Constants& rest) {
    if (indices.size() == 1) {
      solve_station(indices.front(), rest);
    } else if (!indices.empty()) {
      const Indices first = indices.first(indices.size() / 2);
      const Indices second = indices.subspan(first.size());
      solve_queues(first, with_queues(rest, second));
      solve_queues(second, with_queues(rest, first));
    }
  }

  void solve_delays(double delay, std::size_t last) {
    for (const std::size_t i : delays_) {
      const double others = std::max(delay - demand_of(stations_[i]), 0.0);
      solve_station(i, with_queues(delay_constants(others, last), queues_));
    }
  }

  void solve_station(std::size_t index, const Constants& rest) {
    const ClosedStation& station = stations_[index];
    // With no other station, whoever leaves is back at once: this rate is as good as infinite.
    const double at_once = 1e25 * population_ / station.mean_service;
    const auto arrival_rate = [&](double present) {
      const auto away = static_cast<std::size_t>(population_ - present);
      if (away == 0) {
        return 0.0;
      }
      return std::isinf(rest[away]) ? at_once
                                    : station.visits * portable::exp(rest[away - 1] - rest[away]);
    };
    solution_.stations[index] = solve({.service_rate = 1 / station.mean_service,
                                       .servers = station.servers,
                                       .population = population_},
                                      arrival_rate);
  }

  std::span<const ClosedStation> stations_;
  double population_;
  std::vector<std::size_t> queues_;
  std::vector<std::size_t> delays_;  // The stations at which nobody can have to wait.
  ClosedSolution solution_;
};

}  // namespace

std::optional<ClosedSolution> closed_network(std::span<const ClosedStation> stations,
                                             double population) {
  const auto is_valid = [](const ClosedStation& station) {
    return station.visits >= 0 && station.mean_service >= 0 && demand_of(station) < unlimited &&
           (is_count(station.servers) || station.visits == 0);
  };
  if (!is_count(population) || population > largest_population ||
      !std::ranges::all_of(stations, is_valid)) {
    return std::nullopt;
  }
  return ClosedSolver(stations, population).run();
}

}  // namespace saltus::theory
