#include "theory/open_network.hpp"

#include <algorithm>
#include <utility>

namespace saltus::theory {
namespace {

constexpr std::size_t max_nodes = 2000;
// Chances that add up to within this of 1 are meant to leave nothing over.
constexpr double rounding_of_chances = 1e-12;

// Marks all that routes lead to from the marked nodes, reading each route from `start` to `end`.
std::vector<bool> spread_marks(std::vector<bool> marked, std::span<const Route> routes,
                               std::size_t Route::* start, std::size_t Route::* end) {
  for (bool grew = true; grew;) {
    grew = false;
    for (const Route& route : routes) {
      if (route.chance > 0 && marked[route.*start] && !marked[route.*end]) {
        marked[route.*end] = true;
        grew = true;
      }
    }
  }
  return marked;
}

// Which nodes anyone reaches. Absent on bad input, or if one of them has no way out.
std::optional<std::vector<bool>> nodes_in_use(std::span<const double> outside_rates,
                                              std::span<const Route> routes) {
  const std::size_t size = outside_rates.size();
  std::vector<double> leaving(size, 1);
  for (const Route& route : routes) {
    if (route.from >= size || route.to >= size || !(route.chance >= 0)) {
      return std::nullopt;
    }
    leaving[route.from] -= route.chance;
  }
  std::vector<bool> entries;
  std::vector<bool> exits;
  for (std::size_t node = 0; node < size; ++node) {
    const double rate = outside_rates[node];
    if (leaving[node] < -rounding_of_chances || !is_zero_or_positive(rate)) {
      return std::nullopt;
    }
    entries.push_back(rate > 0);
    exits.push_back(leaving[node] > rounding_of_chances);
  }
  const auto reached = spread_marks(entries, routes, &Route::from, &Route::to);
  const auto can_leave = spread_marks(exits, routes, &Route::to, &Route::from);
  const bool all_leave = std::equal(reached.begin(), reached.end(), can_leave.begin(),
                                    [](bool is_reached, bool can) { return !is_reached || can; });
  return all_leave ? std::optional(reached) : std::nullopt;
}

// Gaussian elimination. Each row is an equation, and ends with its right-hand side. The diagonal
// dominates each column, so no pivots need choosing.
std::vector<double> solve_balance(std::vector<std::vector<double>> rows) {
  const std::size_t size = rows.size();
  for (std::size_t pivot = 0; pivot < size; ++pivot) {
    for (std::size_t row = pivot + 1; row < size; ++row) {
      const double multiple = rows[row][pivot] / rows[pivot][pivot];
      if (multiple == 0) {
        continue;
      }
      for (std::size_t column = pivot + 1; column <= size; ++column) {
        rows[row][column] -= multiple * rows[pivot][column];
      }
    }
  }
  std::vector<double> rates(size);
  for (std::size_t row = size; row-- > 0;) {
    double inflow = rows[row][size];
    for (std::size_t column = row + 1; column < size; ++column) {
      inflow -= rows[row][column] * rates[column];
    }
    rates[row] = inflow / rows[row][row];
  }
  return rates;
}

}  // namespace

std::optional<std::vector<double>> visit_rates(std::span<const double> outside_rates,
                                               std::span<const Route> routes) {
  const auto in_use =
      outside_rates.size() <= max_nodes ? nodes_in_use(outside_rates, routes) : std::nullopt;
  if (!in_use) {
    return std::nullopt;
  }
  const std::size_t size = outside_rates.size();
  std::vector<std::vector<double>> balance(size, std::vector<double>(size + 1));
  for (std::size_t node = 0; node < size; ++node) {
    balance[node][node] = 1;
    balance[node][size] = outside_rates[node];
  }
  for (const auto& [from, to, chance] : routes) {
    if ((*in_use)[from]) {
      balance[to][from] -= chance;
    }
  }
  return solve_balance(std::move(balance));
}

std::optional<OpenSolution> open_network(std::span<const OpenStation> stations,
                                         std::span<const Route> routes) {
  OpenSolution solution;
  std::vector<double> outside_rates;
  for (const OpenStation& station : stations) {
    solution.throughput += outside_rates.emplace_back(station.outside_rate);
  }
  const auto rates = visit_rates(outside_rates, routes);
  if (!rates || solution.throughput == 0) {
    return std::nullopt;
  }
  for (std::size_t i = 0; i < stations.size(); ++i) {
    auto& station = solution.stations.emplace_back();
    if ((*rates)[i] == 0 || (stations[i].mean_service == 0 && is_count(stations[i].servers))) {
      continue;
    }
    station = solve({.arrival_rate = (*rates)[i],
                     .service_rate = 1 / stations[i].mean_service,
                     .servers = stations[i].servers});
    if (!station) {
      return std::nullopt;
    }
    solution.present += *station->measures.present;
  }
  solution.time = solution.present / solution.throughput;
  return solution;
}

}  // namespace saltus::theory
