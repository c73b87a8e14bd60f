#include <gtest/gtest.h>

#include <algorithm>

#include "markov_chain.hpp"
#include "theory/closed_network.hpp"
#include "theory/open_network.hpp"

namespace saltus::theory {
namespace {

using test::expectation;
using test::Move;
using test::State;

TEST(OpenNetwork, AgreesWithTheChainDespiteFeedback) {
  const std::vector<OpenStation> stations = {{0.2, 1, 1}, {0.1, 2, 2}, {0, 9, 1}};
  const std::vector<Route> routes = {
      {0, 1, 0.25}, {0, 1, 0.25}, {1, 0, 0.4}, {1, 1, 0.1}, {2, 2, 1}};
  const auto chances = test::stationary({0, 0}, [](const State& s, const Move& move) {
    const double room = s[0] + s[1] < 30 ? 1 : 0;
    const double first = std::min(s[0], 1);
    const double second = std::min(s[1], 2) / 2.0;
    move({s[0] + 1, s[1]}, 0.2 * room);
    move({s[0], s[1] + 1}, 0.1 * room);
    move({s[0] - 1, s[1] + 1}, 0.5 * first);
    move({s[0] - 1, s[1]}, 0.5 * first);
    move({s[0] + 1, s[1] - 1}, 0.4 * second);
    move({s[0], s[1] - 1}, 0.5 * second);
  });
  const auto solution = open_network(stations, routes).value();
  for (const int i : {0, 1}) {
    EXPECT_NEAR(*solution.stations[i]->measures.present,
                expectation(chances, [i](const State& s) { return s[i]; }), 1e-10);
  }
  EXPECT_FALSE(solution.stations[2]);
  EXPECT_NEAR(solution.time, expectation(chances, [](const State& s) { return s[0] + s[1]; }) / 0.3,
              1e-9);
}

TEST(OpenNetwork, ATrapOrAnOverloadGivesNoValue) {
  const std::vector<double> entry = {1, 0};
  using Routes = std::vector<Route>;
  EXPECT_EQ(visit_rates(entry, Routes{{0, 1, 1}, {1, 0, 0.75}}), (std::vector<double>{4, 4}));
  EXPECT_FALSE(visit_rates(entry, Routes{{0, 1, 0.1}, {1, 1, 0.7}, {1, 1, 0.3}}));
  EXPECT_FALSE(visit_rates(entry, Routes{{0, 1, 0.6}, {0, 1, 0.6}}));
  EXPECT_FALSE(visit_rates(entry, Routes{{0, 2, 0.5}}));
  EXPECT_FALSE(open_network(std::vector<OpenStation>{{0.5, 1, 1}}, Routes{{0, 0, 0.5}}));
}

TEST(ClosedNetwork, AgreesWithTheChain) {
  // A lap is a delay, then the second station, then half the time the third.
  const std::vector<ClosedStation> stations = {{1, 3, unlimited}, {1, 2, 3}, {0.5, 1.5, 1}};
  const auto ends = [&](const State& s, int i) {
    return std::min<double>(s[i], stations[i].servers) / stations[i].mean_service;
  };
  const auto chances = test::stationary({9, 0, 0}, [&](const State& s, const Move& move) {
    move({s[0] - 1, s[1] + 1, s[2]}, ends(s, 0));
    move({s[0] + 1, s[1] - 1, s[2]}, ends(s, 1) / 2);
    move({s[0], s[1] - 1, s[2] + 1}, ends(s, 1) / 2);
    move({s[0] + 1, s[1], s[2] - 1}, ends(s, 2));
  });
  const auto solution = closed_network(stations, 9).value();
  const double laps = expectation(chances, [&](const State& s) { return ends(s, 0); });
  EXPECT_NEAR(solution.throughput, laps, 1e-12);
  for (const int i : {0, 1, 2}) {
    const double present = expectation(chances, [i](const State& s) { return s[i]; });
    EXPECT_NEAR(*solution.stations[i]->measures.present, present, 1e-11);
    EXPECT_NEAR(*solution.stations[i]->measures.time, present / (laps * stations[i].visits), 1e-11);
  }
  const double delayed =
      expectation(chances, [&](const State& s) { return s[1] >= 3 ? ends(s, 0) : 0; });
  EXPECT_NEAR(*solution.stations[1]->measures.waited, delayed / laps, 1e-12);
}

TEST(ClosedNetwork, AgreesWithTheMeanValueRecursionForSingleServers) {
  constexpr int population = 2000;
  std::vector<ClosedStation> stations(30);
  for (std::size_t i = 0; i < stations.size(); ++i) {
    stations[i].mean_service = 1 + 0.001 * static_cast<double>(i);
  }
  std::vector<double> present(stations.size());
  double lap_time = 0;
  for (int n = 1; n <= population; ++n) {
    lap_time = 0;
    for (std::size_t i = 0; i < stations.size(); ++i) {
      lap_time += present[i] = stations[i].mean_service * (1 + present[i]);
    }
    std::ranges::for_each(present, [&](double& time) { time *= n / lap_time; });
  }
  const auto solution = closed_network(stations, population).value();
  EXPECT_NEAR(solution.lap_time, lap_time, 1e-7);
  EXPECT_NEAR(*solution.stations[7]->measures.present, present[7], 1e-7);
}

TEST(ClosedNetwork, ManyServersAndMembersLoseNoAccuracy) {
  const auto repair =
      solve({.arrival_rate = 0.1, .service_rate = 1, .servers = 450, .population = 5000}).value();
  const std::vector<ClosedStation> stations = {{1, 4, unlimited}, {1, 1, 450}, {1, 6, unlimited}};
  const auto solution = closed_network(stations, 5000).value();
  EXPECT_NEAR(solution.throughput, repair.measures.throughput, 1e-7);
  EXPECT_NEAR(*solution.stations[1]->measures.wait, *repair.measures.wait, 1e-9);
}

TEST(ClosedNetwork, ALoneStationHoldsEverybody) {
  const auto solution = closed_network(std::vector<ClosedStation>{{1, 3, 2}, {1, 0, 1}}, 6).value();
  EXPECT_NEAR(solution.lap_time, 9, 1e-12);
  EXPECT_NEAR(*solution.stations[0]->measures.wait, 6, 1e-12);
  EXPECT_NEAR(closed_network(std::vector<ClosedStation>{{2, 3, unlimited}}, 5)->lap_time, 6, 1e-12);
  EXPECT_FALSE(closed_network(std::vector<ClosedStation>{{1, 3, 0}}, 5));
}

}  // namespace
}  // namespace saltus::theory
