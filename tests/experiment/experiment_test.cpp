#include "saltus/experiment/experiment.hpp"

#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <unistd.h>

#include <chrono>
#include <filesystem>
#include <fstream>
#include <thread>

#include "test_models.hpp"

namespace saltus::test {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::ThrowsMessage;

double number_of(const Replication& replication) { return static_cast<double>(replication.number); }

TEST(Experiment, GivesStudentsInterval) {
  const auto x =
      run_experiment(function_experiment(number_of, {.replications = 5})).scenarios[0]["x"];
  EXPECT_THAT(x.values, ElementsAre(1, 2, 3, 4, 5));
  EXPECT_EQ(x.mean, 3);
  EXPECT_NEAR(*x.half_width, 2.7764 * std::sqrt(2.5 / 5), 1e-4);
}

TEST(Experiment, AJournalOfOtherMetricsOpensAndIsRunAgain) {
  const std::string path = ::testing::TempDir() + "saltus-metrics-" + std::to_string(::getpid());
  const auto run_with = [&](const std::string& metric, double value) {
    const auto model =
        make_model({{metric}}, [=](const Replication&) { return NamedValues{{metric, value}}; });
    return run_experiment({.scenarios = {{"only", model}}}, {.journal = path})
        .scenarios[0][metric]
        .mean;
  };
  EXPECT_EQ(run_with("old", 1), 1);
  EXPECT_EQ(run_with("new", 2), 2);
  EXPECT_EQ(run_with("old", 3), 1);
  std::filesystem::remove(path);
}

TEST(Experiment, OneReplicationHasNoInterval) {
  EXPECT_FALSE(run_experiment(function_experiment(number_of, {.replications = 1}))
                   .scenarios[0]["x"]
                   .half_width);
}

TEST(Experiment, LeavesOutValuesThatAreNotNumbers) {
  const auto value = [](const Replication& one) { return one.number == 2 ? std::nan("") : 4.0; };
  const auto scenario =
      run_experiment(function_experiment(value, {.replications = 3})).scenarios[0];
  EXPECT_THAT(scenario["x"].values, ElementsAre(4, std::nullopt, 4));
  EXPECT_EQ(scenario["x"].count, 2);
  ASSERT_THAT(warning_codes(scenario), ElementsAre("not_a_number"));
  EXPECT_THAT(scenario.warnings[0].message, HasSubstr("Replication 2; seen in 1 of 3"));
}

TEST(Experiment, AntitheticPairsCancelALinearFunctionsNoise) {
  const auto x =
      run_experiment(function_experiment(uniform_of, {.antithetic = true})).scenarios[0]["x"];
  EXPECT_EQ(x.count, 10);
  EXPECT_NE(x.values[0], x.values[2]);
  EXPECT_NEAR(*x.mean, 0.5, 1e-15);
  EXPECT_NEAR(*x.half_width, 0, 1e-15);
}

TEST(Experiment, ReplayRepeatsOneReplication) {
  const auto all = run_experiment(function_experiment(uniform_of, {.antithetic = true}));
  const auto one =
      run_experiment(function_experiment(uniform_of, {.antithetic = true, .replay = 6}));
  EXPECT_THAT(one.scenarios[0]["x"].values, ElementsAre(all.scenarios[0]["x"].values[5]));
}

TEST(Experiment, MaxEventsIsAnOrdinaryEnd) {
  const auto scenario = run_experiment(queue_experiment({}, {.max_events = 20'000})).scenarios[0];
  EXPECT_EQ(scenario.events, 200'000);
  EXPECT_EQ(scenario.stopped, Stop::event_count);
  EXPECT_THAT(scenario.warnings, ElementsAre());
}

TEST(Experiment, ARunThatEndsInItsWarmupMeasuresNothing) {
  const auto scenario =
      run_experiment(queue_experiment({}, {.warmup = 1e6, .max_events = 10})).scenarios[0];
  EXPECT_FALSE(scenario["wait"].mean);
  EXPECT_THAT(warning_codes(scenario), ElementsAre("warmup_too_long"));
}

TEST(Experiment, RefusesSettingsThatMakeNoSense) {
  const RunLength length{.duration = 10};
  for (const Experiment& experiment :
       {Experiment{}, queue_experiment({}, {}), queue_experiment({}, {.duration = -1}),
        queue_experiment({}, length, {.replications = 0}),
        queue_experiment({}, length, {.replications = 3, .antithetic = true}),
        queue_experiment({}, length, {.precision = {{"wiat", 0.1}}}),
        queue_experiment({}, length, {.confidence = 95}),
        queue_experiment({}, length, {.replications = 2, .batches = 20}),
        queue_experiment({}, length, {.precision = {{"served", 0.1}}, .batches = 20})}) {
    EXPECT_THROW(run_experiment(experiment), std::invalid_argument);
  }
}

TEST(Comparison, PairsOnCommonRandomNumbers) {
  const auto shifted = [](double shift) {
    return [shift](const Replication& one) { return uniform_of(one) + shift; };
  };
  const auto apart = [](const Replication& one) {
    return uniform_of(one) + (one.number % 2 == 0 ? 1 : -1);
  };
  const Results results = run_experiment(
      {.scenarios = {function_scenario("base", shifted(0)), function_scenario("same", shifted(0)),
                     function_scenario("less", shifted(-1e-3)),
                     function_scenario("more", shifted(1e-3)), function_scenario("noisy", apart)}});
  const auto versus = [&](int scenario) { return *results.scenarios[scenario]["x"].versus_first; };
  EXPECT_FALSE(results.scenarios[0]["x"].versus_first);
  EXPECT_EQ(versus(1).half_width, 0);
  EXPECT_EQ(versus(1).verdict, Verdict::same);
  EXPECT_EQ(versus(2).verdict, Verdict::better);
  EXPECT_EQ(versus(3).verdict, Verdict::worse);
  EXPECT_EQ(versus(4).verdict, Verdict::too_close);
  // Ten differences of ±1 have a standard error of 1/3. Four comparisons share the 5%.
  EXPECT_NEAR(*versus(4).half_width, 2.2622 / 3, 1e-4);
  EXPECT_NEAR(*versus(4).adjusted_half_width, 3.1109 / 3, 1e-4);
}

/// Keeps the first cell of each row, padded so that a few thousand rows outgrow any buffer.
class TextLog final : public LogWriter {
 public:
  void begin(std::span<const std::string> columns) override { text = columns[0] + "\n"; }
  void format(std::string& bytes, std::string_view scenario, std::uint64_t replication,
              std::span<const Log::Cell> row) const override {
    bytes += std::string(scenario) + " " + std::to_string(replication) + " " +
             std::to_string(std::get<double>(row[0])) + std::string(500, ' ') + "\n";
  }
  void write(std::string_view bytes) override {
    if (text.size() > room) throw std::length_error("the log is full");
    text += bytes;
  }

  std::string text;
  std::size_t room = std::string::npos;
};

TEST(Threads, ChangeNeitherResultsNorLog) {
  for (const double duration : {10.0, 10'000.0}) {
    Experiment experiment = queue_experiment({}, {duration}, {.replications = 5});
    experiment.scenarios.push_back(queue_scenario({0.1}));
    TextLog one;
    TextLog many;
    const Results serial = run_experiment(experiment, {.threads = 1, .log = &one});
    const Results parallel = run_experiment(experiment, {.threads = 7, .log = &many});
    EXPECT_EQ(serial.scenarios[1]["wait"].values, parallel.scenarios[1]["wait"].values);
    EXPECT_EQ(std::ranges::count(one.text, '\n'),
              1 + serial.scenarios[0].events + serial.scenarios[1].events);
    EXPECT_TRUE(one.text == many.text);
  }
}

TEST(Threads, ALogThatFailsEndsTheRunWithItsOwnError) {
  TextLog log;
  log.room = 100;
  EXPECT_THROW(run_experiment(queue_experiment({}, {1e9}), {.threads = 4, .log = &log}),
               std::length_error);
}

TEST(Threads, TheLowestFailureIsReportedEvenIfItComesLast) {
  const auto failing = [](const Replication& one) {
    if (one.number == 3) std::this_thread::sleep_for(std::chrono::milliseconds(30));
    if (one.number >= 3) throw std::runtime_error("broken");
    return 0.0;
  };
  for (const std::size_t threads : {1, 8}) {
    EXPECT_THAT([&] { run_experiment(function_experiment(failing, {.seed = 9}), {threads}); },
                ThrowsMessage<RunFailure>("broken\nThis happened in replication 3, with seed 9."));
  }
}

TEST(Threads, RunningOutOfMemoryIsAFailureInPlainWords) {
  const auto greedy = [](const Replication&) -> double { throw std::bad_alloc(); };
  EXPECT_THAT([&] { run_experiment(function_experiment(greedy)); },
              ThrowsMessage<RunFailure>(HasSubstr("more memory")));
  EXPECT_THAT([&] { run_experiment(function_experiment(greedy), {1}); },
              ThrowsMessage<RunFailure>(testing::Not(HasSubstr("thread"))));
  EXPECT_THAT([&] { run_experiment(function_experiment(greedy), {2}); },
              ThrowsMessage<RunFailure>(HasSubstr("fewer threads")));
}

TEST(Threads, AnInterruptionKeepsWhatHasFinished) {
  std::atomic<bool> interrupt = false;
  const auto value = [&](const Replication& one) {
    if (one.number == 4) interrupt = true;
    return number_of(one);
  };
  const Results results =
      run_experiment(function_experiment(value), {.threads = 1, .interrupt = &interrupt});
  EXPECT_TRUE(results.partial);
  EXPECT_THAT(results.scenarios[0]["x"].values, ElementsAre(1, 2, 3, 4));
  EXPECT_THAT(warning_codes(results.scenarios[0]), ElementsAre("partial"));
}

TEST(Threads, ProgressCanAbandonARunThatWouldNeverEnd) {
  const auto caller = std::this_thread::get_id();
  const auto progress = [&](const Progress& now) {
    EXPECT_EQ(std::this_thread::get_id(), caller);
    EXPECT_EQ(now.total, 10);
    throw std::domain_error("enough");
  };
  EXPECT_THROW(run_experiment(queue_experiment({}, {1e15}), {.threads = 2, .progress = progress}),
               std::domain_error);
}

class Journaled : public ::testing::Test {
 protected:
  void TearDown() override { std::filesystem::remove(path); }

  Results run(Sampling sampling = {}, const std::string& fingerprint = "one") {
    calls = 0;
    Experiment experiment = function_experiment(
        [this](const Replication& one) {
          ++calls;
          return one.number == 2 ? std::nan("") : uniform_of(one);
        },
        std::move(sampling));
    experiment.fingerprint = fingerprint;
    return run_experiment(experiment, {.journal = path});
  }

  std::string path = ::testing::TempDir() + "saltus-journal-" + std::to_string(::getpid());
  std::atomic<int> calls = 0;
};

TEST_F(Journaled, OnlyWhatIsMissingIsRun) {
  const auto first = run().scenarios[0];
  const auto again = run().scenarios[0];
  EXPECT_EQ(calls, 0);
  EXPECT_EQ(again["x"].values, first["x"].values);
  EXPECT_EQ(again.warnings, first.warnings);
  run({.replications = 15});
  EXPECT_EQ(calls, 5);
}

TEST_F(Journaled, ACutAtAnyByteIsHarmless) {
  const auto values = run({.replications = 2}).scenarios[0]["x"].values;
  for (auto size = std::filesystem::file_size(path); size-- > 0;) {
    std::filesystem::resize_file(path, size);
    ASSERT_EQ(run({.replications = 2}).scenarios[0]["x"].values, values);
    ASSERT_GT(calls, 0);
    run({.replications = 2});
    ASSERT_EQ(calls, 0);
  }
}

TEST_F(Journaled, ADamagedRecordIsRunAgain) {
  const auto values = run({.replications = 1}).scenarios[0]["x"].values;
  std::fstream(path, std::ios::in | std::ios::out).seekp(-20, std::ios::end) << "xx";
  EXPECT_EQ(run({.replications = 1}).scenarios[0]["x"].values, values);
  EXPECT_EQ(calls, 1);
}

TEST_F(Journaled, AnotherRunsJournalOrAnotherFileIsRefusedAndKept) {
  run();
  EXPECT_THROW(run({.seed = 2}), std::invalid_argument);
  EXPECT_THROW(run({}, "two"), std::invalid_argument);
  run();
  EXPECT_EQ(calls, 0);
  std::ofstream(path) << "notes";
  EXPECT_THROW(run(), std::invalid_argument);
  EXPECT_EQ(std::filesystem::file_size(path), 5);
}

}  // namespace
}  // namespace saltus::test
