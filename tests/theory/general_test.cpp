#include <gtest/gtest.h>

#include <algorithm>

#include "markov_chain.hpp"
#include "theory/general_arrivals.hpp"
#include "theory/general_service.hpp"

namespace saltus::theory {
namespace {

using test::expectation;
using test::Move;
using test::State;
using D = Distribution;

double first_count(const State& state) { return state[0]; }

// Erlang-2 service of mean 1 at some servers; a state is the number present, and the number of
// those that are in their second phase. `speeds` gives how fast each phase's work is being done.
template <class Speeds>
test::Chances erlang_service(double arrival_rate, int capacity, Speeds speeds) {
  return test::stationary({0, 0}, [&](const State& s, const Move& move) {
    const auto [first, second] = speeds(s[0], s[1]);
    move({s[0] + 1, s[1]}, s[0] < capacity ? arrival_rate : 0);
    move({s[0], s[1] + 1}, 2 * first);
    move({s[0] - 1, s[1] - 1}, 2 * second);
  });
}

TEST(GeneralService, MG1AgreesWithTheChainOfPhases) {
  const auto chances = erlang_service(
      0.6, 80, [](int n, int late) { return std::pair(std::min(n, 1) - late, late); });
  const Measures measures = mg1(0.6, D::erlang(2, 1)).value();
  EXPECT_NEAR(*measures.present, expectation(chances, first_count), 1e-10);
  EXPECT_NEAR(*measures.waited, 1 - chances.at({0, 0}), 1e-10);
  EXPECT_NEAR(*mg1(0.8, D::constant(1))->wait, 2, 1e-12);
}

TEST(GeneralService, StatesOfMG1AgreeWithTheChainOfPhases) {
  const auto chances = erlang_service(
      0.6, 80, [](int n, int late) { return std::pair(std::min(n, 1) - late, late); });
  const std::vector<double> states = mg1_states(0.6, D::erlang(2, 1), 20).value();
  for (int n = 0; n < 20; ++n) {
    const double chance = expectation(chances, [n](const State& s) { return s[0] == n ? 1 : 0; });
    EXPECT_NEAR(states[n], chance, 1e-10) << n;
  }
  EXPECT_FALSE(mg1_states(1, D::constant(1), 5));
}

TEST(GeneralService, WhatIsInfiniteHasNoValue) {
  EXPECT_FALSE(mg1(1, D::uniform(0, 2)));
  EXPECT_FALSE(mg1(0.1, D::pareto(1, 1)));
  EXPECT_FALSE(mg1(0.1, D::normal(1, 1)));
  EXPECT_FALSE(processor_sharing(2, D::constant(1), 2));
  const Measures heavy = mg1(0.1, D::pareto(2, 1)).value();
  EXPECT_DOUBLE_EQ(heavy.busy, 0.2);
  EXPECT_FALSE(heavy.wait || heavy.queue || heavy.time || heavy.present);
}

TEST(GeneralService, LossSystemAgreesWithTheChainOfPhases) {
  const auto chances =
      erlang_service(2, 3, [](int n, int late) { return std::pair(n - late, late); });
  const Measures measures = no_waiting(2, D::erlang(2, 1), 3).value();
  EXPECT_NEAR(measures.balked, expectation(chances, [](const State& s) { return s[0] == 3; }),
              1e-12);
  EXPECT_NEAR(measures.busy, expectation(chances, first_count), 1e-12);
  EXPECT_NEAR(no_waiting(500, D::uniform(1, 5), unlimited)->busy, 1500, 1e-9);
}

TEST(GeneralService, ProcessorSharingAgreesWithTheChainOfPhases) {
  const auto chances = erlang_service(1.7, 9, [](int n, int late) {
    const double speed = 2.0 / std::max(n, 2);
    return std::pair((n - late) * speed, late * speed);
  });
  EXPECT_NEAR(*processor_sharing(1.7, D::erlang(2, 1), 2, 9)->present,
              expectation(chances, first_count), 1e-11);
  EXPECT_NEAR(*processor_sharing(0.25, D::constant(3))->time, 12, 1e-12);
}

TEST(Priority, WithoutPreemptionAgreesWithTheChain) {
  for (const int servers : {1, 3}) {
    const std::array rates = {0.15 * servers, 0.2 * servers};
    const std::array means = {servers == 1 ? 0.5 : 1.0, 1.0};
    // The numbers waiting in each class, and then the numbers in service.
    const auto chances = test::stationary({0, 0, 0, 0}, [&](const State& s, const Move& move) {
      for (const int k : {0, 1}) {
        State joined = s;
        ++joined[s[2] + s[3] < servers ? k + 2 : k];
        move(joined, s[0] + s[1] < 24 ? rates[k] : 0);
        State left = s;
        --left[k + 2];
        if (const int next = s[0] > 0 ? 0 : 1; s[next] > 0) {
          --left[next];
          ++left[next + 2];
        }
        move(left, s[k + 2] / means[k]);
      }
    });
    const std::vector<PriorityClass> classes = {{rates[0], D::exponential_mean(means[0])},
                                                {rates[1], D::exponential_mean(means[1])}};
    const auto solution = priority_queue(classes, servers, Preemption::none).value();
    for (const int k : {0, 1}) {
      EXPECT_NEAR(*solution.classes[k].wait,
                  expectation(chances, [k](const State& s) { return s[k]; }) / rates[k], 1e-8);
    }
    EXPECT_NEAR(*solution.total.queue,
                expectation(chances, [](const State& s) { return s[0] + s[1]; }), 1e-8);
  }
}

TEST(Priority, PreemptiveResumeAgreesWithTheChain) {
  for (const int servers : {1, 3}) {
    const std::array rates = {0.15 * servers, 0.2 * servers};
    const std::array means = {servers == 1 ? 0.5 : 1.0, 1.0};
    // The numbers present in each class, and how many of the second class have ever started.
    const auto chances = test::stationary({0, 0, 0}, [&](const State& s, const Move& move) {
      const auto settled = [&](int urgent, int routine, int started) {
        return State{urgent, routine, std::max(started, std::min(routine, servers - urgent))};
      };
      const double room = s[0] + s[1] < 26 ? 1 : 0;
      move(settled(s[0] + 1, s[1], s[2]), room * rates[0]);
      move(settled(s[0], s[1] + 1, s[2]), room * rates[1]);
      move(settled(s[0] - 1, s[1], s[2]), std::min(s[0], servers) / means[0]);
      move(settled(s[0], s[1] - 1, s[2] - 1), std::min(s[1], servers - s[0]) / means[1]);
    });
    const std::vector<PriorityClass> classes = {{rates[0], D::exponential_mean(means[0])},
                                                {rates[1], D::exponential_mean(means[1])}};
    const auto solution = priority_queue(classes, servers, Preemption::resume).value();
    const Measures& routine = solution.classes[1];
    EXPECT_NEAR(*solution.classes[0].present, expectation(chances, first_count), 1e-8);
    EXPECT_NEAR(*routine.present, expectation(chances, [](const State& s) { return s[1]; }), 1e-8);
    EXPECT_NEAR(*routine.wait,
                expectation(chances, [](const State& s) { return s[1] - s[2]; }) / rates[1], 1e-8);
    EXPECT_NEAR(*routine.waited,
                expectation(chances, [&](const State& s) { return s[0] + s[1] >= servers; }), 1e-8);
  }
}

TEST(Priority, SeveralServersNeedOneExponentialService) {
  const std::vector<PriorityClass> classes = {{0.1, D::exponential_mean(1)},
                                              {0.1, D::exponential_mean(2)}};
  EXPECT_FALSE(priority_queue(classes, 2, Preemption::none));
  EXPECT_FALSE(priority_queue({}, 1, Preemption::none));
}

TEST(GeneralArrivals, GM1AgreesWithTheChainOfPhases) {
  const auto chances = test::stationary({0, 0}, [](const State& s, const Move& move) {
    move(s[1] < 2 ? State{s[0], s[1] + 1} : State{std::min(s[0] + 1, 90), 0}, 3 * 0.7);
    move({s[0] - 1, s[1]}, s[0] > 0 ? 1 : 0);
  });
  const auto solution = gm1(D::erlang(3, 1 / 0.7), 1).value();
  EXPECT_NEAR(*solution.measures.present, expectation(chances, first_count), 1e-9);
  for (const int n : {0, 1, 4}) {
    EXPECT_NEAR(solution.state_chance(n),
                expectation(chances, [n](const State& s) { return s[0] == n; }), 1e-10);
  }
}

TEST(GeneralArrivals, TheChanceOfWaitingSolvesTheTransformEquation) {
  using std::exp;
  using Pair = std::vector<double>;
  const std::vector<std::pair<D, double (*)(double)>> gaps = {
      {D::constant(1.25), [](double s) { return exp(-1.25 * s); }},
      {D::uniform(1, 2), [](double s) { return (exp(-s) - exp(-2 * s)) / s; }},
      {D::triangular(0, 2, 4), [](double s) { return std::pow((1 - exp(-2 * s)) / (2 * s), 2); }},
      {D::gamma_shape_scale(0.1, 20), [](double s) { return std::pow(1 + 20 * s, -0.1); }},
      {D::poisson(1.5), [](double s) { return exp(1.5 * (exp(-s) - 1)); }},
      {D::discrete(Pair{0.3, 2.9}), [](double s) { return (exp(-0.3 * s) + exp(-2.9 * s)) / 2; }},
      {D::hyperexponential(Pair{0.01, 500}, Pair{99, 1}),
       [](double s) { return 0.99 / (1 + 0.01 * s) + 0.01 / (1 + 500 * s); }}};
  for (const auto& [gap, transform] : gaps) {
    double waited = 0;
    for (int i = 0; i < 10'000; ++i) {
      waited = transform(1 - waited);
    }
    EXPECT_NEAR(*gm1(gap, 1).value().measures.waited, waited, 1e-10) << gap.mean();
  }
  EXPECT_FALSE(gm1(D::constant(1), 1));
  EXPECT_EQ(gm1(D::constant(100), 1).value().measures.wait, 0);
}

}  // namespace
}  // namespace saltus::theory
