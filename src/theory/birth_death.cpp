#include "theory/birth_death.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "random/portable_math.hpp"

namespace saltus::theory {
namespace {

constexpr double negligible_weight = 1e-40;
constexpr std::size_t max_states = 4'000'000;
constexpr double largest_state = 1e15;

struct Chain {
  const MarkovQueue& queue;
  const std::function<double(double)>& arrival_rate;

  [[nodiscard]] double waiting(double present) const {
    return std::max(present - queue.servers, 0.0);
  }

  [[nodiscard]] double departure_rate(double present) const {
    return std::min(present, queue.servers) * queue.service_rate +
           waiting(present) * queue.patience_rate;
  }

  // The chance of one more being present, over the chance of this many. It never rises.
  [[nodiscard]] double growth(double present) const {
    return arrival_rate(present) / departure_rate(present + 1);
  }

  [[nodiscard]] double likeliest_state(double last) const {
    double first = 0;
    for (last = std::min(last, largest_state); first < last;) {
      const double middle = std::floor((first + last) / 2);
      if (growth(middle) > 1) {
        first = middle + 1;
      } else {
        last = middle;
      }
    }
    return first;
  }
};

// Working outwards from the likeliest state, no weight can overflow, however many servers there
// are.
std::optional<StateChances> find_states(const Chain& chain, double last, double tail_ratio) {
  const double peak = chain.likeliest_state(last);
  StateChances states{.first = peak, .chances = {1}};
  std::vector<double>& weights = states.chances;
  const auto has_more = [&] {
    return weights.back() > negligible_weight && weights.size() < max_states;
  };
  while (states.first > 0 && has_more()) {
    --states.first;
    weights.push_back(weights.back() / chain.growth(states.first));
  }
  std::ranges::reverse(weights);
  double present = peak;
  for (; present < last && has_more(); ++present) {
    weights.push_back(weights.back() * chain.growth(present));
  }
  if (weights.size() >= max_states || peak >= largest_state) {
    return std::nullopt;
  }
  states.tail_ratio = present == last ? tail_ratio : 0;
  const double tail = weights.back() * states.tail_ratio / (1 - states.tail_ratio);
  const double total = std::accumulate(weights.begin(), weights.end(), tail);
  for (double& weight : weights) {
    weight /= total;
  }
  return states;
}

MarkovSolution complete(const MarkovQueue& queue, Measures measures, Delays delays,
                        StateChances states) {
  measures.throughput = measures.busy * queue.service_rate;
  measures.present = *measures.queue + measures.busy;
  measures.wait = delays.mean_wait();
  measures.waited = delays.waited();
  measures.time = delays.mean_wait() + 1 / queue.service_rate;
  return {measures, std::move(delays), std::move(states)};
}

// M/M/c, whose states beyond c are geometric and so are summed by formula.
std::optional<MarkovSolution> solve_unbounded(const Chain& chain) {
  const MarkovQueue& queue = chain.queue;
  const double load = queue.arrival_rate / queue.service_rate;
  const double utilization = load / queue.servers;
  auto states = is_stable(load, queue.servers) ? find_states(chain, queue.servers, utilization)
                                               : std::nullopt;
  if (!states) {
    return std::nullopt;
  }
  const double waited = (*states)(queue.servers) / (1 - utilization);
  return complete(queue, {.busy = load, .queue = waited * utilization / (1 - utilization)},
                  Delays::exponential(queue.service_rate, waited,
                                      queue.servers * queue.service_rate - queue.arrival_rate),
                  std::move(*states));
}

MarkovSolution sum_over_states(const Chain& chain, StateChances states) {
  const MarkovQueue& queue = chain.queue;
  const double total_rate = queue.servers * queue.service_rate;
  Measures measures{.queue = 0};
  std::vector<double> served_after;  // Rates of arrivals who will be served, by the number ahead.
  double arrivals = 0;
  double present = states.first;
  for (const double chance : states.chances) {
    const double flow = chance * chain.arrival_rate(present);
    const double waiting = chain.waiting(present);
    arrivals += flow;
    measures.busy += chance * std::min(present, queue.servers);
    *measures.queue += chance * waiting;
    if (present >= queue.capacity) {
      measures.balked = flow;
    } else if (present >= queue.servers) {
      served_after.resize(static_cast<std::size_t>(waiting));
      served_after.push_back(flow * total_rate /
                             (total_rate + (waiting + 1) * queue.patience_rate));
    }
    ++present;
  }
  measures.balked /= arrivals;
  measures.reneged = *measures.queue * queue.patience_rate / arrivals;
  for (double& rate : served_after) {
    rate /= measures.busy * queue.service_rate;
  }
  Delays delays =
      Delays::staged(queue.service_rate, std::move(served_after), total_rate, queue.patience_rate);
  return complete(queue, measures, std::move(delays), std::move(states));
}

}  // namespace

double StateChances::operator()(double present) const {
  const double index = present - first;
  const auto last = static_cast<double>(chances.size() - 1);
  if (index < 0 || index != std::floor(index)) {
    return 0;
  }
  return index <= last ? chances[static_cast<std::size_t>(index)]
                       : chances.back() * portable::pow(tail_ratio, index - last);
}

std::optional<MarkovSolution> solve(const MarkovQueue& queue,
                                    const std::function<double(double)>& arrival_rate) {
  if (!is_positive(arrival_rate(0)) || !is_positive(queue.service_rate) ||
      !is_count(queue.servers) || !is_count(queue.capacity) || !is_count(queue.population) ||
      !is_zero_or_positive(queue.patience_rate)) {
    return std::nullopt;
  }
  const Chain chain{queue, arrival_rate};
  const double last = std::min(queue.capacity, queue.population);
  if (last == unlimited && queue.servers < unlimited && queue.patience_rate == 0) {
    return solve_unbounded(chain);
  }
  auto states = find_states(chain, last, 0);
  if (!states || chain.waiting(states->first) > max_states) {
    return std::nullopt;
  }
  return sum_over_states(chain, std::move(*states));
}

std::optional<MarkovSolution> solve(const MarkovQueue& queue) {
  return solve(queue, [&queue](double present) {
    return queue.arrival_rate * (queue.population == unlimited ? 1 : queue.population - present);
  });
}

std::optional<double> erlang_b(double servers, double load) {
  const auto solution =
      solve({.arrival_rate = load, .service_rate = 1, .servers = servers, .capacity = servers});
  return solution ? std::optional(solution->measures.balked) : std::nullopt;
}

std::optional<double> erlang_c(double servers, double load) {
  const auto solution = solve({.arrival_rate = load, .service_rate = 1, .servers = servers});
  return solution ? solution->measures.waited : std::nullopt;
}

}  // namespace saltus::theory
