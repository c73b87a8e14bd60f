#include "theory/birth_death.hpp"

#include <gtest/gtest.h>

#include <algorithm>

#include "markov_chain.hpp"

namespace saltus::theory {
namespace {

using test::Chances;
using test::expectation;
using test::Move;
using test::State;

class AgainstTheChain : public testing::TestWithParam<MarkovQueue> {
 protected:
  // A followed arrival is in one of these states, or in the queue with so many ahead.
  static constexpr int in_service = -1, served = -2, gave_up = -3, turned_away = -4;
  static constexpr double cut_off = 70;

  [[nodiscard]] double birth_rate(int present) const {
    return queue.arrival_rate * (queue.population == unlimited ? 1 : queue.population - present);
  }

  [[nodiscard]] double busy(int present) const { return std::min<double>(present, queue.servers); }

  [[nodiscard]] Chances states() const {
    return test::stationary({0}, [&](const State& state, const Move& move) {
      const int n = state[0];
      move({n + 1}, n < std::min(queue.capacity, cut_off) ? birth_rate(n) : 0);
      move({n - 1}, busy(n) * queue.service_rate + (n - busy(n)) * queue.patience_rate);
    });
  }

  // Where an arrival is, this long after it came.
  [[nodiscard]] Chances arrival_after(double time) const {
    const Chances chances = states();
    const double arrivals = expectation(chances, [&](const State& s) { return birth_rate(s[0]); });
    Chances start;
    for (const auto& [state, chance] : chances) {
      const int n = state[0];
      const int place = n < queue.servers ? in_service : n - static_cast<int>(busy(n));
      start[{n >= queue.capacity ? turned_away : place}] += chance * birth_rate(n) / arrivals;
    }
    const auto moves = [&](const State& state, const Move& move) {
      if (state[0] == in_service) {
        move({served}, queue.service_rate);
      } else if (state[0] >= 0) {
        move({state[0] - 1}, queue.servers * queue.service_rate + state[0] * queue.patience_rate);
        move({gave_up}, queue.patience_rate);
      }
    };
    return test::transient(start, moves, time, 6 + (cut_off + 1) * queue.patience_rate);
  }

  const MarkovQueue& queue = GetParam();
  const MarkovSolution solution = solve(queue).value();
};

TEST_P(AgainstTheChain, StateChancesAndLevelsAgree) {
  const Chances chances = states();
  for (const auto& [state, chance] : chances) {
    EXPECT_NEAR(solution.states(state[0]), chance, 1e-12);
  }
  const double present = expectation(chances, [](const State& s) { return s[0]; });
  const double in_use = expectation(chances, [&](const State& s) { return busy(s[0]); });
  EXPECT_NEAR(*solution.measures.present, present, 1e-10);
  EXPECT_NEAR(solution.measures.busy, in_use, 1e-10);
  EXPECT_NEAR(*solution.measures.queue, present - in_use, 1e-10);
}

TEST_P(AgainstTheChain, OutcomesAndQuantilesOfAFollowedArrivalAgree) {
  Chances end = arrival_after(40);
  const double share_served = end[{served}];
  EXPECT_NEAR(solution.measures.balked, end[{turned_away}], 1e-10);
  EXPECT_NEAR(solution.measures.reneged, end[{gave_up}], 1e-10);
  EXPECT_NEAR(*solution.measures.waited, 1 - arrival_after(0)[{in_service}] / share_served, 1e-9);
  Chances soon = arrival_after(0.4);
  EXPECT_NEAR(solution.within_target(0.4), soon[{in_service}] + soon[{served}], 1e-10);
  Chances late = arrival_after(*solution.delays.wait_quantile(0.95));
  EXPECT_NEAR((late[{in_service}] + late[{served}]) / share_served,
              std::max(0.95, 1 - *solution.measures.waited), 1e-9);
  EXPECT_NEAR(arrival_after(*solution.delays.time_quantile(0.9))[{served}] / share_served, 0.9,
              1e-8);
}

TEST_P(AgainstTheChain, MeanWaitIsTheAreaUnderItsTail) {
  constexpr double step = 0.002;
  double area = 0;
  for (int i = 0; i < 15'000; ++i) {
    area += step * solution.delays.wait_above((i + 0.5) * step);
  }
  EXPECT_NEAR(*solution.measures.wait, area, 1e-6);
}

INSTANTIATE_TEST_SUITE_P(Theory, AgainstTheChain,
                         testing::Values(MarkovQueue{1, 2}, MarkovQueue{2.5, 1.5, 3},
                                         MarkovQueue{3, 1, 2, 7}, MarkovQueue{2, 1, 2, 9},
                                         MarkovQueue{3, 1, 4, 4}, MarkovQueue{3, 1, unlimited},
                                         MarkovQueue{0.3, 1, 2, unlimited, 8},
                                         MarkovQueue{0.5, 1, 2, 5, 9},
                                         MarkovQueue{4, 1, 3, unlimited, unlimited, 0.15},
                                         MarkovQueue{0.6, 1, 2, 6, 10, 0.1}),
                         [](const auto& item) { return std::to_string(item.index); });

TEST(BirthDeath, MM1HasItsTextbookValues) {
  const auto solution = solve({.arrival_rate = 0.9, .service_rate = 1}).value();
  EXPECT_NEAR(*solution.measures.wait, 9, 1e-12);
  EXPECT_NEAR(*solution.measures.time, 10, 1e-12);
  EXPECT_NEAR(*solution.delays.wait_quantile(0.9), 10 * std::log(9), 1e-10);
  EXPECT_EQ(solution.delays.wait_quantile(0.1), 0);
  EXPECT_NEAR(*solution.delays.time_quantile(0.99), 10 * std::log(100), 1e-7);
}

TEST(BirthDeath, ErlangFormulasHoldForManyServers) {
  EXPECT_NEAR(*erlang_b(10, 5), 0.018385, 5e-7);
  for (const int servers : {10'000, 1'000'000}) {
    const double load = servers - std::sqrt(servers);
    double lost = 1;
    for (int c = 1; c <= servers; ++c) {
      lost = load * lost / (c + load * lost);
    }
    EXPECT_NEAR(*erlang_b(servers, load), lost, 1e-10 * lost);
    EXPECT_NEAR(*erlang_c(servers, load), lost / (1 - load / servers * (1 - lost)), 1e-10);
  }
  EXPECT_EQ(erlang_c(1e9, 2), 0);
}

TEST(BirthDeath, AShortWaitCountsInALongService) {
  const auto solution = solve({.arrival_rate = 9950, .service_rate = 1, .servers = 10'000}).value();
  const double waited = *solution.measures.waited;
  EXPECT_NEAR(solution.delays.time_above(3), std::exp(-3) * (1 + waited / 49), 1e-11);
}

TEST(BirthDeath, PatienceAsLongAsServiceMakesTheNumberPresentPoisson) {
  const auto solution =
      solve({.arrival_rate = 12'000, .service_rate = 1, .servers = 10'000, .patience_rate = 1})
          .value();
  EXPECT_NEAR(*solution.measures.present, 12'000, 1e-7);
  EXPECT_NEAR(solution.measures.reneged, 1.0 / 6, 1e-10);
  // Those served are the five in six whose patience outlasts a nearly constant wait.
  EXPECT_NEAR(*solution.measures.wait, std::log(1.2), 1e-4);
  EXPECT_NEAR(*solution.delays.wait_quantile(0.5), std::log(1.2), 2e-4);
}

TEST(BirthDeath, AnOverloadedRoomStaysNearlyFull) {
  const auto solution = solve({.arrival_rate = 2, .service_rate = 1, .capacity = 5000}).value();
  EXPECT_NEAR(solution.measures.balked, 0.5, 1e-12);
  EXPECT_NEAR(*solution.measures.time, 4999, 1e-8);
  EXPECT_NEAR(*solution.delays.time_quantile(0.5), 4999, 0.5);
}

TEST(BirthDeath, NoSteadyStateGivesNoValue) {
  EXPECT_FALSE(solve({.arrival_rate = 1, .service_rate = 1}));
  EXPECT_FALSE(solve({.arrival_rate = 0.3, .service_rate = 0.1, .servers = 3}));
  EXPECT_FALSE(solve({.arrival_rate = 1, .service_rate = 2, .servers = 0}));
  EXPECT_FALSE(solve({.arrival_rate = 0, .service_rate = 2}));
  EXPECT_FALSE(solve({.arrival_rate = 2, .service_rate = 1, .capacity = 1e12}));
  EXPECT_FALSE(erlang_c(5, 7));
}

}  // namespace
}  // namespace saltus::theory
