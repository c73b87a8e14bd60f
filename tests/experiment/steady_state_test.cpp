#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "experiment/sampling/pilots.hpp"
#include "stats/batches.hpp"
#include "test_models.hpp"

namespace saltus::test {
namespace {

using ::testing::Contains;
using ::testing::DoubleEq;
using ::testing::ElementsAre;
using ::testing::HasSubstr;

TEST(Series, BatchesUndoARunningMean) {
  // Two columns; the second has the running means of 2, 4, 9 and 1.
  const std::vector<double> trace{0, 2, 0, 3, 0, 5, 0, 4};
  EXPECT_THAT(to_batches(trace, 2, 1, 4), ElementsAre(2, 4, 9, 1));
  EXPECT_THAT(to_batches(trace, 2, 1, 2), ElementsAre(3, 5));
}

TEST(Series, MserDropsTheTransientAndNoMore) {
  const std::vector<Batches> runs{{90, 50, 20, 1, 2, 1, 2, 1, 2, 1, 2, 1, 2}};
  EXPECT_EQ(mser_truncation(runs), 3);
}

TEST(Series, CorrelationLengthMatchesAnAutoregression) {
  // With a lag-one correlation of r it is (1 + r) / (1 - r) = 3; its standard error is about 0.06.
  Stream stream(1, 1, "noise");
  std::vector<Batches> runs{{0}};
  while (runs[0].size() < 50'000) runs[0].push_back(0.5 * runs[0].back() + stream.uniform() - 0.5);
  EXPECT_NEAR(correlation_length(runs, 0), 3, 0.25);
}

TEST(Series, GrowthIsToldFromSettling) {
  const auto grows = [](Batches run) { return keeps_growing({&run, 1}, 1); };
  EXPECT_TRUE(grows({1, 2, 3, 4, 5, 6, 7, 8}));
  EXPECT_TRUE(grows({1, 1.41, 1.73, 2, 2.24, 2.45, 2.65, 2.83}));
  EXPECT_FALSE(grows({1, 5, 7, 7.5, 7.8, 7.9, 7.95, 7.97}));
  EXPECT_FALSE(grows({100, 100.1, 100.2, 100.3, 100.4, 100.5, 100.6, 100.7}));
  EXPECT_FALSE(grows({1, 3, 2, 5, 4, 7, 6, 8}));
}

TEST(Pilots, LengthsAreRoundedUpToTwoDigits) {
  EXPECT_THAT((std::vector{round_up(1234), round_up(0.0701), round_up(0.07), round_up(99.5)}),
              ElementsAre(1300, DoubleEq(0.071), DoubleEq(0.07), 100));
}

// From empty, an M/M/1 queue's mean is within 2% of its limit after 6.5 / (1 - load)^2 services, by
// the formula for reflected Brownian motion.
TEST(Pilots, TheWarmupOutlastsTheTransientHoweverShortTheRun) {
  for (std::uint64_t seed = 1; seed <= 5; ++seed) {
    const RunLength length{.duration = 50, .choose_warmup = true};
    const auto scenario = run_experiment(queue_experiment({0.9}, length, {seed})).scenarios[0];
    EXPECT_GT(scenario.warmup, 650);
    EXPECT_LT(scenario.warmup, 50'000);
    EXPECT_TRUE(scenario.warmup_chosen);
  }
}

TEST(Pilots, ScenariosShareTheLongestWarmup) {
  Experiment experiment = queue_experiment({0.9}, {.duration = 100, .choose_warmup = true});
  const double alone = run_experiment(experiment).scenarios[0].warmup;
  experiment.scenarios.insert(experiment.scenarios.begin(), queue_scenario({0.5}));
  const Results both = run_experiment(experiment);
  EXPECT_EQ(both.scenarios[0].warmup, alone);
  EXPECT_EQ(both.scenarios[1].warmup, alone);
}

TEST(Pilots, TheWarmupIsWholeCycles) {
  const Results results =
      run_experiment(queue_experiment({.cycle = 77}, {.duration = 100, .choose_warmup = true}));
  EXPECT_GT(results.scenarios[0].warmup, 0);
  EXPECT_EQ(std::fmod(results.scenarios[0].warmup, 77), 0);
}

TEST(Pilots, ChooseADurationThatFindsTheSteadyState) {
  const RunLength length{.choose_duration = true, .choose_warmup = true};
  const auto scenario =
      run_experiment(queue_experiment({0.5, true}, length, {.replications = 4})).scenarios[0];
  EXPECT_GE(scenario.duration, 10 * scenario.warmup);
  // The mean of n waits has a variance of 29 / n at this load: a standard error of 0.006.
  EXPECT_NEAR(*scenario["wait"].mean, 1, 0.025);
  EXPECT_THAT(scenario.warnings, ElementsAre());
}

TEST(Pilots, SayWhenThereIsNothingToWatch) {
  Experiment experiment = function_experiment(uniform_of);
  experiment.length.choose_warmup = true;
  EXPECT_THAT(warning_codes(run_experiment(experiment).scenarios[0]),
              ElementsAre("no_steady_state"));
}

TEST(Stability, OverloadIsFoundByLoadOrByTrend) {
  for (const bool known : {true, false}) {
    for (const std::uint64_t replications : {1, 10}) {
      const auto scenario = run_experiment(queue_experiment({1.2, known}, {20'000, 100},
                                                            {.replications = replications}))
                                .scenarios[0];
      EXPECT_THAT(warning_codes(scenario), ElementsAre("unstable"));
      EXPECT_TRUE(scenario["wait"].metric.diverges);
      EXPECT_FALSE(scenario["wait"].half_width);
      EXPECT_FALSE(scenario["longest"].half_width);
      EXPECT_EQ(scenario["served"].half_width.has_value(), replications > 1);
    }
  }
}

TEST(Stability, ARunFromEmptyKeepsItsInterval) {
  const auto scenario = run_experiment(queue_experiment({1.2, true}, {100})).scenarios[0];
  EXPECT_THAT(warning_codes(scenario), ElementsAre("unstable"));
  EXPECT_TRUE(scenario["wait"].half_width);
}

TEST(Stability, WhatSettlesBeatsWhatDoesNot) {
  Experiment experiment = queue_experiment({1.2, true}, {1000, 100});
  experiment.scenarios.push_back(queue_scenario({0.5, true}));
  const Difference difference = *run_experiment(experiment).scenarios[1]["wait"].versus_first;
  EXPECT_EQ(difference.verdict, Verdict::better);
  EXPECT_FALSE(difference.half_width);
}

TEST(Stability, SoundRunsAreSeldomWarnedAbout) {
  std::size_t warnings = 0;
  for (std::uint64_t seed = 1; seed <= 100; ++seed) {
    const Experiment experiment = queue_experiment({0.7, seed % 2 == 0}, {1000, 200}, {seed});
    warnings += run_experiment(experiment).scenarios[0].warnings.size();
  }
  EXPECT_LE(warnings, 2);
}

TEST(Exact, TooShortAWarmupIsNamedAsTheCause) {
  const auto scenario = run_experiment(queue_experiment({0.95, true}, {100, 5})).scenarios[0];
  ASSERT_THAT(warning_codes(scenario), ElementsAre("far_from_exact"));
  EXPECT_THAT(scenario.warnings[0].message, HasSubstr("warm-up is probably too short"));
}

double exponential_of(const Replication& one) { return -std::log(uniform_of(one)); }

// If 95% are covered, fewer than 552 of 600 has a chance of about 0.001.
TEST(Precision, StoppingKeepsCoverageOnSkewedValues) {
  int covered = 0;
  for (std::uint64_t seed = 1; seed <= 600; ++seed) {
    const Sampling sampling{.seed = seed, .precision = {{"x", 0.25}}};
    const auto x =
        run_experiment(function_experiment(exponential_of, sampling), {1}).scenarios[0]["x"];
    ASSERT_LE(*x.half_width, 0.25 * *x.mean);
    covered += std::abs(*x.mean - 1) <= *x.half_width ? 1 : 0;
  }
  EXPECT_GE(covered, 552);
}

// With 25 customers in each replication, their mean is about 2 / 25 = 8% low. Chance adds 2%.
TEST(Precision, AllowsForTheBiasOfShortReplications) {
  const RunLength length{.duration = 50, .choose_warmup = true};
  const auto scenario =
      run_experiment(queue_experiment({}, length, {.precision = {{"wait", 0.03}}})).scenarios[0];
  EXPECT_LT(*scenario["wait"].mean, 0.96);
  EXPECT_NEAR(*scenario["wait"].half_width, 0.08 + 0.02, 0.025);
  ASSERT_THAT(warning_codes(scenario), ElementsAre("precision_not_met"));
  EXPECT_THAT(scenario.warnings[0].message, HasSubstr("Lengthen the duration"));
}

TEST(Precision, TakesAboutAsManyReplicationsAsTheorySays) {
  // (1.96 / 0.02)^2 = 9604, at a standard deviation of 1.
  const Sampling sampling{.max_replications = 100'000, .precision = {{"x", 0.02, false}}};
  const auto scenario = run_experiment(function_experiment(exponential_of, sampling)).scenarios[0];
  EXPECT_NEAR(static_cast<double>(scenario.replications), 10'300, 1'400);
}

TEST(Precision, StopsAtTheCapAndSaysSo) {
  const Sampling sampling{.max_replications = 50, .precision = {{"x", 0.001}}};
  const auto scenario = run_experiment(function_experiment(uniform_of, sampling)).scenarios[0];
  EXPECT_EQ(scenario.replications, 50);
  EXPECT_THAT(warning_codes(scenario), ElementsAre("precision_not_met"));
}

TEST(Precision, IsNotSoughtForWhatDiverges) {
  const auto scenario =
      run_experiment(queue_experiment({1.2, true}, {500, 10}, {.precision = {{"wait", 1e-4}}}))
          .scenarios[0];
  EXPECT_EQ(scenario.replications, 20);
  EXPECT_THAT(warning_codes(scenario), Contains("precision_not_met"));
}

TEST(BatchMeans, GiveAnIntervalOfTheRightWidthAndChangeNoValue) {
  const RunLength length{200'000, 100};
  const auto plain = run_experiment(queue_experiment({}, length, {.replications = 1})).scenarios[0];
  const auto batched = run_experiment(queue_experiment({}, length, {.batches = 100})).scenarios[0];
  EXPECT_EQ(batched["wait"].mean, plain["wait"].mean);
  // The variance is 29 / n, as above, and 100 batches estimate its root to within 7%.
  EXPECT_NEAR(*batched["wait"].half_width / (1.984 * std::sqrt(29.0 / 100'000)), 1, 0.25);
  EXPECT_FALSE(batched["served"].half_width);
}

TEST(BatchMeans, GiveNoIntervalFromBatchesThatAreTooShort) {
  const auto scenario =
      run_experiment(queue_experiment({0.9}, {2000, 500}, {.batches = 20})).scenarios[0];
  EXPECT_FALSE(scenario["wait"].half_width);
  EXPECT_THAT(warning_codes(scenario), ElementsAre("batches_too_short"));
}

TEST(BatchMeans, LengthenTheRunUntilItIsPrecise) {
  const Sampling sampling{.precision = {{"wait", 0.05}}, .batches = 20};
  const auto scenario = run_experiment(queue_experiment({}, {200, 100}, sampling)).scenarios[0];
  EXPECT_EQ(scenario.replications, 1);
  EXPECT_TRUE(scenario.duration_chosen);
  EXPECT_LE(*scenario["wait"].half_width, 0.05 * *scenario["wait"].mean);
  EXPECT_NEAR(*scenario["wait"].mean, 1, 0.1);
}

}  // namespace
}  // namespace saltus::test
