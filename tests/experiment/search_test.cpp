#include "saltus/experiment/search.hpp"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "test_models.hpp"

namespace saltus::test {
namespace {

using ::testing::Contains;

/// Candidate n has x = mean(n), plus noise of its own between -0.5 and 0.5.
template <class Mean>
Experiment noisy_candidates(int count, Mean mean, std::uint64_t seed = 1) {
  Experiment experiment{.sampling = {seed}};
  for (int n = 0; n < count; ++n) {
    const std::string name = std::to_string(n);
    experiment.scenarios.push_back(function_scenario(
        name, [=](const Replication& one) { return mean(n) + one.stream(name).uniform() - 0.5; }));
  }
  return experiment;
}

Goal least_x(const Scenario& /*candidate*/) {
  return {{"x", {"x"}, [](std::span<const double> values) { return values[0]; }}};
}

/// The lowest-numbered candidate with x at least `bound`.
auto first_reaching(double bound) {
  return [bound](const Scenario& candidate) {
    const double number = std::stod(candidate.name);
    return Goal{{"n", {}, [number](std::span<const double>) { return number; }},
                {{{"x >= bound", {"x"}, [bound](auto values) { return values[0] - bound; }}}}};
  };
}

TEST(Search, SpendsReplicationsOnTheCloseContenders) {
  const auto bowl = [](int n) { return 0.1 * (n - 40) * (n - 40); };
  const Results results = run_search(noisy_candidates(100, bowl), least_x);
  const SearchResults& search = *results.search;
  EXPECT_EQ(search.best, 40);
  EXPECT_TRUE(search.settled);
  EXPECT_EQ(results.scenarios[0].name, "40");
  EXPECT_GT(search.candidates[41].replications, 20);
  EXPECT_EQ(search.candidates[70].replications, 10);
  EXPECT_EQ(search.candidates[70].standing, Standing::beaten);
}

TEST(Search, CanMaximize) {
  const auto max_x = [](const Scenario& candidate) {
    return Goal{least_x(candidate).objective, {}, true};
  };
  EXPECT_EQ(run_search(noisy_candidates(5, [](int n) { return n % 4; }), max_x).search->best, 3);
}

TEST(Search, DoesNotRunWhatCostsMoreThanAnAnswer) {
  const SearchResults search =
      *run_search(noisy_candidates(100, [](int n) { return n; }), first_reaching(6.9)).search;
  EXPECT_EQ(search.best, 7);
  EXPECT_TRUE(search.settled);
  EXPECT_EQ(search.candidates[6].standing, Standing::fails);
  EXPECT_EQ(search.candidates[50].replications, 0);
}

TEST(Search, SaysWhenNoneQualifies) {
  const Results results =
      run_search(noisy_candidates(5, [](int n) { return n; }), first_reaching(9));
  EXPECT_FALSE(results.search->best);
  EXPECT_EQ(results.scenarios[0].name, "4");
  EXPECT_THAT(warning_codes(results.scenarios[0]), Contains("none_qualifies"));
}

TEST(Search, SaysWhenTwoCannotBeToldApart) {
  const Results results = run_search(noisy_candidates(4, [](int n) { return n / 2; }), least_x);
  EXPECT_LT(results.search->best.value(), 2);
  EXPECT_FALSE(results.search->settled);
  EXPECT_EQ(results.search->candidates[1 - *results.search->best].standing, Standing::contender);
  EXPECT_THAT(warning_codes(results.scenarios[0]), Contains("too_close"));
}

TEST(Search, PrefersWhatSurelyQualifiesToWhatIsOnTheLine) {
  const SearchResults search =
      *run_search(noisy_candidates(9, [](int n) { return n; }), first_reaching(3)).search;
  EXPECT_EQ(search.best, 4);
  EXPECT_FALSE(search.settled);
  EXPECT_EQ(search.candidates[3].standing, Standing::contender);
}

TEST(Search, IsSeldomSureOfAWrongAnswer) {
  int wrong = 0;
  for (std::uint64_t seed = 1; seed <= 100; ++seed) {
    Experiment experiment = noisy_candidates(4, [](int n) { return 1e-4 * n; }, seed);
    experiment.sampling.max_replications = 80;
    const SearchResults search = *run_search(experiment, least_x, {1}).search;
    wrong += search.settled && search.best != 0 ? 1 : 0;
  }
  EXPECT_LE(wrong, 5);
}

TEST(Search, RulesOutWhatHasNoSteadyState) {
  const Experiment experiment{
      .scenarios = {queue_scenario({1.1, true}), queue_scenario({0.5, true})}, .length = {100, 10}};
  const auto goal = [](const Scenario&) {
    return Goal{{"served", {"served"}, [](auto values) { return values[0]; }},
                {{{"wait < 1000", {"wait"}, [](auto values) { return 1000 - values[0]; }}}},
                true};
  };
  EXPECT_EQ(run_search(experiment, goal).search->best, 1);
}

}  // namespace
}  // namespace saltus::test
