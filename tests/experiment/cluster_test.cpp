#include "experiment/cluster/cluster.hpp"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <filesystem>

#include "experiment/cluster/chunk.hpp"
#include "experiment/cluster/sizing.hpp"
#include "experiment/journal/packed_rows.hpp"
#include "experiment/journal/packing.hpp"
#include "experiment/replication/rerun.hpp"
#include "experiment/replication/runner.hpp"
#include "test_models.hpp"

namespace saltus::test {
namespace {

/// Answers one chunk at a time, in a random order, and only when it is asked to collect.
class ShuffledCluster final : public detail::Cluster {
 public:
  ShuffledCluster(const Experiment& experiment, std::size_t slots,
                  const ScenarioCompiler* compiler = nullptr)
      : worker_(experiment, compiler), slots_(slots) {}

  std::size_t slots() override { return slots_; }
  std::size_t max_queued() override { return queue_length; }
  void submit(std::size_t ticket, std::string_view chunk) override {
    under_way_.push_back({ticket, std::string(chunk)});
    max_under_way = std::max(max_under_way, under_way_.size());
    ++chunks;
  }
  std::vector<Answer> collect(std::chrono::milliseconds /*patience*/) override {
    if (under_way_.empty()) throw std::logic_error("it waits for nothing");
    const auto pick = order_.uniform() * static_cast<double>(under_way_.size());
    std::swap(under_way_[static_cast<std::size_t>(pick)], under_way_.back());
    Answer answer = std::move(under_way_.back());
    under_way_.pop_back();
    answer.bytes = worker_.answer(answer.bytes, [] { return true; });
    if (tamper) tamper(answer.bytes);
    return {answer};
  }

  std::size_t queue_length = 0;
  std::size_t chunks = 0;
  std::size_t max_under_way = 0;
  std::function<void(std::string&)> tamper;

 private:
  cluster::Worker worker_;
  std::size_t slots_;
  std::vector<Answer> under_way_;
  Stream order_{1, 1, "order"};
};

class PackedLog final : public LogWriter {
 public:
  void begin(std::span<const std::string> /*columns*/) override {}
  void format(std::string& bytes, std::string_view scenario, std::uint64_t replication,
              std::span<const Log::Cell> row) const override {
    pack_text(bytes, scenario);
    pack_word(bytes, replication);
    pack_row(bytes, row);
  }
  void write(std::string_view bytes) override { all += bytes; }

  std::string all;
};

void expect_alike(const Results& one, const Results& other) {
  ASSERT_EQ(one.scenarios.size(), other.scenarios.size());
  for (std::size_t place = 0; place < one.scenarios.size(); ++place) {
    const ScenarioResults& left = one.scenarios[place];
    const ScenarioResults& right = other.scenarios[place];
    EXPECT_EQ(left.warmup, right.warmup);
    EXPECT_EQ(left.duration, right.duration);
    EXPECT_EQ(left.events, right.events);
    EXPECT_EQ(left.warnings, right.warnings);
    for (const MetricResults& metric : left.metrics) {
      EXPECT_EQ(metric.values, right[metric.metric.name].values);
      EXPECT_EQ(metric.half_width, right[metric.metric.name].half_width);
    }
  }
}

Experiment two_queues(RunLength length, Sampling sampling) {
  return {"Queues", {queue_scenario({0.3}), queue_scenario({0.5})}, length, std::move(sampling)};
}

TEST(Cluster, GivesTheResultsAndTheLogOfOneCore) {
  for (const Experiment& experiment :
       {two_queues({50}, {.replications = 200, .antithetic = true}),
        two_queues({.duration = 200, .choose_warmup = true}, {.precision = {{"wait", 0.2}}}),
        two_queues({2000}, {.batches = 10}), two_queues({.max_events = 30}, {.replay = 7})}) {
    PackedLog alone;
    const Results expected = run_experiment(experiment, {.threads = 1, .log = &alone});
    for (const std::size_t slots : {0, 3, 40}) {
      ShuffledCluster workers(experiment, slots);
      PackedLog log;
      expect_alike(run_experiment(experiment, {.log = &log, .cluster = &workers}), expected);
      EXPECT_TRUE(log.all == alone.all);
    }
    PackedLog again;
    write_log(expected, experiment, {}, {.log = &again});
    EXPECT_FALSE(again.all.empty());
    EXPECT_TRUE(again.all == alone.all);
  }
}

TEST(Cluster, ReportsTheLowestFailureWhicheverComesFirst) {
  const auto failing = [](const Replication& one) {
    if (one.number >= 17 && one.number % 2 == 1) throw std::runtime_error("broken");
    return 0.0;
  };
  const Experiment experiment = function_experiment(failing, {.seed = 9, .replications = 500});
  for (std::size_t slots = 1; slots < 40; ++slots) {
    ShuffledCluster workers(experiment, slots);
    EXPECT_THAT([&] { run_experiment(experiment, {.cluster = &workers}); },
                ::testing::ThrowsMessage<RunFailure>(
                    "broken\nThis happened in replication 17, with seed 9."));
  }
}

/// Its x is the setting's length times the replication's number, but "bad" fails from the third on.
class LengthCompiler final : public ScenarioCompiler {
 public:
  [[nodiscard]] std::shared_ptr<const CompiledScenario> compile(
      const Recipe& recipe) const override {
    const std::string setting = recipe.settings.at(0);
    const auto value = [setting](const Replication& one) {
      if (setting == "bad" && one.number >= 3) throw std::runtime_error("broken");
      return static_cast<double>(setting.size() * one.number);
    };
    return std::make_shared<CompiledScenario>(
        CompiledScenario{recipe, function_scenario(setting, value)});
  }
};

TEST(Cluster, CompilesRecipesAndCanGoOnAfterOneFails) {
  const Experiment experiment = function_experiment(uniform_of);
  const LengthCompiler compiler;
  const PreparedScenario bad(experiment, compiler.compile({0, {"bad"}}));
  const PreparedScenario good(experiment, compiler.compile({0, {"sound"}}));
  std::vector<Task> tasks;
  for (std::uint64_t number = 1; number <= 20; ++number) {
    tasks.insert(tasks.end(), {{&bad, {}, number}, {&good, {}, number}});
  }
  ShuffledCluster workers(experiment, 5, &compiler);
  for (const Control& control : {Control{.threads = 3}, Control{.cluster = &workers}}) {
    Runner runner(experiment, control);
    runner.go_on_after_failures();
    const auto outcomes = runner.run(tasks);
    EXPECT_EQ(outcomes[2].value().values[0], 6);
    EXPECT_EQ(outcomes.back().value().values[0], 100);
    EXPECT_EQ(runner.take_failure(bad).value().replication(), 3);
    EXPECT_FALSE(runner.take_failure(good));
  }
}

TEST(Cluster, TasksThatComeBackUndoneAreSentAgain) {
  const Experiment experiment = function_experiment(uniform_of, {.replications = 300});
  ShuffledCluster workers(experiment, 4);
  int answers = 0;
  workers.tamper = [&](std::string& reply) {
    if (++answers % 2 == 0) reply.assign(16, '\0');
  };
  expect_alike(run_experiment(experiment, {.cluster = &workers}), run_experiment(experiment));
}

TEST(Cluster, TheControlCanLimitWhatIsUnderWay) {
  const Experiment experiment = function_experiment(uniform_of, {.replications = 100});
  ShuffledCluster workers(experiment, 50);
  run_experiment(experiment, {.threads = 3, .cluster = &workers});
  EXPECT_EQ(workers.max_under_way, 3);
}

TEST(Cluster, ALongQueueShowsTheWorkAndWastesNoneOfIt) {
  std::atomic<std::size_t> runs = 0;
  const auto counted = [&](const Replication& one) {
    ++runs;
    return uniform_of(one);
  };
  const Experiment experiment = function_experiment(counted, {.precision = {{"x", 0.05}}});
  const Results expected = run_experiment(experiment);
  const std::size_t needed = runs.exchange(0);
  ShuffledCluster workers(experiment, 1);
  workers.queue_length = 50;
  workers.tamper = [](std::string& reply) {
    std::string minute;
    pack_number(minute, 60);
    reply.replace(0, minute.size(), minute);
  };
  expect_alike(run_experiment(experiment, {.cluster = &workers}), expected);
  EXPECT_EQ(workers.max_under_way, 2 + 50);
  EXPECT_EQ(runs, needed);
}

TEST(Cluster, AJournalSparesItTheWork) {
  const std::string path = ::testing::TempDir() + "saltus-cluster-" + std::to_string(::getpid());
  const Experiment experiment = function_experiment(uniform_of, {.replications = 50});
  ShuffledCluster first(experiment, 2);
  ShuffledCluster second(experiment, 2);
  const Results expected = run_experiment(experiment, {.journal = path, .cluster = &first});
  expect_alike(run_experiment(experiment, {.journal = path, .cluster = &second}), expected);
  EXPECT_EQ(second.chunks, 0);
  std::filesystem::remove(path);
}

TEST(Cluster, AnInterruptionKeepsTheFirstReplications) {
  const Experiment experiment = function_experiment(uniform_of, {.replications = 100});
  std::atomic<bool> interrupt = false;
  ShuffledCluster workers(experiment, 1);
  workers.tamper = [&](std::string&) { interrupt = true; };
  const Results results =
      run_experiment(experiment, {.threads = 1, .interrupt = &interrupt, .cluster = &workers});
  EXPECT_TRUE(results.partial);
  EXPECT_THAT(results.scenarios[0]["x"].values, ::testing::ElementsAre(uniform_of({1, 1})));
}

TEST(Cluster, AWorkerWithAnotherExperimentIsRefused) {
  const Experiment other = function_experiment(uniform_of, {.seed = 2});
  ShuffledCluster workers(other, 2);
  EXPECT_THROW(run_experiment(function_experiment(uniform_of), {.cluster = &workers}),
               cluster::Fault);
}

TEST(Cluster, AnAnswerThatIsCutAnywhereIsRefused) {
  const Experiment experiment = function_experiment(uniform_of, {.replications = 1});
  std::size_t whole = 1;
  for (std::size_t size = 0; size < whole; ++size) {
    ShuffledCluster workers(experiment, 1);
    workers.tamper = [&](std::string& reply) {
      whole = reply.size();
      reply.resize(size);
    };
    EXPECT_THROW(run_experiment(experiment, {.cluster = &workers}), cluster::Fault);
  }
  EXPECT_GT(whole, 50);
}

TEST(PackedRows, KeepEveryKindOfCell) {
  const std::vector<std::vector<Log::Cell>> rows{{1.5, {}, "a,\"b\"", ""}, {}, {{}, -0.0}};
  std::string bytes;
  for (const auto& row : rows) pack_row(bytes, row);
  std::vector<std::vector<Log::Cell>> read;
  const auto take = [&](std::span<const Log::Cell> row) {
    read.emplace_back(row.begin(), row.end());
  };
  EXPECT_TRUE(unpack_rows(bytes, take));
  EXPECT_TRUE(read == rows);
  EXPECT_FALSE(unpack_rows(std::string_view(bytes).substr(0, bytes.size() - 1), take));
}

/// How long equal tasks take, if handing out a chunk takes `overhead`, one chunk at a time.
double makespan(std::size_t tasks, double each, std::size_t slots, double overhead) {
  cluster::ChunkSizer sizer;
  sizer.observe(1, each);
  std::vector<double> free_at(slots);
  for (double handed_at = overhead; tasks > 0; handed_at += overhead) {
    const std::size_t size = sizer.next(tasks, slots).tasks;
    double& soonest = *std::ranges::min_element(free_at);
    soonest = std::max(soonest, handed_at) + static_cast<double>(size) * each;
    tasks -= size;
  }
  return std::ranges::max(free_at);
}

TEST(ChunkSizer, KeepsWorkersBusy) {
  // The best that any plan could do is the work divided by the slots.
  EXPECT_LT(makespan(16'000, 0.001, 2, 0.003), 1.02 * 8);
  EXPECT_LT(makespan(16'000, 0.1, 64, 0.003), 1.1 * 25);
  EXPECT_LT(makespan(256'000, 1, 1000, 0.003), 1.1 * 256);
}

TEST(ChunkSizer, SendsTasksAloneUntilItKnowsThemOrIfTheyAreLong) {
  cluster::ChunkSizer sizer;
  EXPECT_EQ(sizer.next(1000, 4).tasks, 1);
  sizer.observe(1, 60);
  EXPECT_EQ(sizer.next(1000, 4).tasks, 1);
}

}  // namespace
}  // namespace saltus::test
