#include "markov_chain.hpp"

#include <Eigen/SparseLU>
#include <cmath>

namespace saltus::test {

Chances stationary(const State& start, const Moves& moves) {
  std::map<State, int> numbers{{start, 0}};
  std::vector<State> states{start};
  // The start's balance equation gives way to fixing its weight at 1.
  std::vector<Eigen::Triplet<double>> entries{{0, 0, 1}};
  for (int from = 0; from < std::ssize(states); ++from) {
    moves(State(states[from]), [&](const State& next, double rate) {
      if (rate <= 0) {
        return;
      }
      const auto [place, is_new] = numbers.try_emplace(next, static_cast<int>(states.size()));
      if (is_new) {
        states.push_back(next);
      }
      entries.emplace_back(place->second, from, place->second == 0 ? 0 : rate);
      entries.emplace_back(from, from, from == 0 ? 0 : -rate);
    });
  }
  Eigen::SparseMatrix<double> balance(std::ssize(states), std::ssize(states));
  balance.setFromTriplets(entries.begin(), entries.end());
  const Eigen::SparseLU<Eigen::SparseMatrix<double>> solver(balance);
  const Eigen::VectorXd first = Eigen::VectorXd::Unit(balance.rows(), 0);
  const Eigen::VectorXd weights = solver.solve(first);
  const double total = weights.sum();
  Chances chances;
  for (const auto& [state, number] : numbers) {
    chances[state] = weights[number] / total;
  }
  return chances;
}

Chances transient(Chances start, const Moves& moves, double time, double fastest) {
  Chances result;
  double weight = std::exp(-fastest * time);
  for (int jumps = 1; jumps < fastest * time || weight > 1e-18; ++jumps) {
    Chances after = start;
    for (const auto& entry : start) {
      result[entry.first] += weight * entry.second;
      moves(entry.first, [&](const State& next, double rate) {
        after[next] += entry.second * rate / fastest;
        after[entry.first] -= entry.second * rate / fastest;
      });
    }
    start = std::move(after);
    weight *= fastest * time / jumps;
  }
  return result;
}

double expectation(const Chances& chances, const std::function<double(const State&)>& value) {
  double sum = 0;
  for (const auto& [state, chance] : chances) {
    sum += chance * value(state);
  }
  return sum;
}

}  // namespace saltus::test
