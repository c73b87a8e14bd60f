// Each released call for experiments and reports, and each class that a user derives from.

#include "saltus/experiment/experiment.hpp"

#include <gmock/gmock.h>

#include "saltus/experiment/search.hpp"
#include "saltus/experiment/version.hpp"
#include "saltus/random/stream.hpp"
#include "saltus/report/report.hpp"
#include "saltus/stats/histogram.hpp"

namespace saltus {
namespace {

using testing::HasSubstr;

/// Holds a level of 2 for as long as it runs.
class LevelRun : public Run {
 public:
  explicit LevelRun(const Replication& replication) : replication_(replication) {}

  Stop advance(double until, std::uint64_t /*most_events*/) override {
    now_ = until;
    return Stop::time;
  }
  double now() const override { return now_; }
  std::uint64_t events() const override { return 0; }
  void restart_measuring() override {}
  void measure(std::span<std::optional<double>> values) const override { values[0] = 2; }

  std::vector<Warning> finish() override {
    if (replication_.log != nullptr) replication_.log->add({2.0, "text", {}});
    if (Recorder* recorder = replication_.recorder) {
      recorder->record(0, 0, 2);
      recorder->sample(0, 2, 1);
      recorder->mark("closed", 1, 3);
      if (recorder->traces(0)) recorder->trace({"group", "lane"}, {0, 1, "busy"});
    }
    return {{"flat", "level", "It never changes."}};
  }

 private:
  Replication replication_;
  double now_ = 0;
};

/// Overrides only what it must, so that no new function can be made a must.
class LeastModel : public Model {
 public:
  std::vector<Metric> metrics() const override { return {{"level"}}; }
  std::unique_ptr<Run> start(const Replication& replication) const override {
    return std::make_unique<LevelRun>(replication);
  }
};

class FullModel : public LeastModel {
 public:
  std::vector<std::string> log_columns() const override { return {"a", "b", "c"}; }
  std::vector<Warning> warnings() const override { return {}; }
  std::optional<std::string> endless() const override { return "it never stops"; }
  double cycle() const override { return 0; }
  bool settles_alike() const override { return true; }
  std::vector<SummaryTable> summary() const override { return {}; }
  ChartPlan charts() const override { return {.series = {{"level"}}, .spreads = {{"level"}}}; }
};

struct OwnLog : Log {
  void write(std::span<const Cell> /*row*/) override {}
};

struct OwnLogWriter : LogWriter {
  void begin(std::span<const std::string> /*columns*/) override {}
  void format(std::string& /*bytes*/, std::string_view /*scenario*/, std::uint64_t /*replication*/,
              std::span<const Log::Cell> /*row*/) const override {}
  void write(std::string_view /*bytes*/) override {}
};

struct OwnRecorder : Recorder {
  void record(std::size_t /*series*/, double /*time*/, double /*value*/) override {}
  void sample(std::size_t /*spread*/, double /*value*/, double /*weight*/) override {}
  void mark(std::string_view /*label*/, double /*from*/, double /*to*/) override {}
  bool traces(double /*time*/) const override { return false; }
  void trace(const LaneName& /*lane*/, Span /*span*/) override {}
};

static_assert(!std::is_abstract_v<LeastModel> && !std::is_abstract_v<OwnLog> &&
              !std::is_abstract_v<OwnLogWriter> && !std::is_abstract_v<OwnRecorder>);
static_assert(std::same_as<decltype(&Run::finish), std::vector<Warning> (Run::*)()>);

TEST(Released, ModelsLogsChartsAndReports) {
  const Experiment experiment{"Flat", {{"today", std::make_shared<FullModel>()}}, {8}};
  std::string log;
  CsvLog csv([&](std::string_view bytes) { log += bytes; });
  Results results = run_experiment(experiment, {.threads = 1, .log = &csv});
  EXPECT_THAT(log, HasSubstr("today,10,2,text,"));
  EXPECT_EQ(results.scenarios[0]["level"].mean, 2);
  EXPECT_EQ(results.scenarios[0].find("other"), nullptr);
  EXPECT_EQ(results.version, version());

  add_charts(results, experiment);
  EXPECT_EQ(results.scenarios[0].charts->series[0].mean[0], 2);
  add_charts(results, experiment, {.threads = 1});
  EXPECT_EQ(results.scenarios[0].charts->periods.at(0).to, 3);

  const TextStyle style{.all_metrics = true};
  for (const std::string& text : {to_text(results), to_text(results, style), to_json(results),
                                  to_csv(results), to_html(results)}) {
    EXPECT_THAT(text, HasSubstr("level"));
  }
  EXPECT_THAT(warnings_to_text(results), HasSubstr("It never changes."));
  EXPECT_THAT(warnings_to_text(results, style), HasSubstr("It never changes."));
}

Scenario costing(const std::string& name, double least) {
  return {name, make_model({{"cost"}}, [=](const Replication& replication) {
            if (least < 0) throw std::runtime_error("no such cost");
            return NamedValues{{"cost", least + replication.stream("cost").uniform()}};
          })};
}

TEST(Released, ComparisonsAndSearches) {
  const Experiment experiment{.scenarios = {costing("dear", 5), costing("cheap", 1)}};
  const Results compared = run_experiment(experiment);
  EXPECT_EQ(name(compared.scenarios[1]["cost"].versus_first->verdict), "lower");

  const auto goal = [](const Scenario&) {
    return Goal{{"cost", {"cost"}, [](std::span<const double> values) { return values[0]; }}};
  };
  EXPECT_EQ(run_search(experiment, goal).search->best, 1U);
  const Results found = run_search(experiment, goal, {.threads = 1});
  EXPECT_EQ(name(found.search->candidates[0].standing), "beaten");
}

/// Replication n has n entities, each of whose values is n.
class CrowdModel : public Model {
  struct Crowd : LevelRun {
    explicit Crowd(const Replication& replication) : LevelRun(replication) {
      for (std::uint64_t n = 0; n < replication.number; ++n)
        sample.add(static_cast<double>(replication.number));
    }
    void measure(std::span<std::optional<double>> values) const override {
      values[0] = sample.mean();
      values[1] = sample.quantile(0.5);
    }
    void pool(Pool& pool) const override {
      pool.weigh(0, static_cast<double>(sample.count()));
      pool.add(sample, std::array{Pool::Quantile{.metric = 1, .share = 0.5}});
    }
    Histogram sample;
  };

 public:
  std::vector<Metric> metrics() const override {
    return {{.name = "mean", .always_zero = false}, {"median"}};
  }
  std::unique_ptr<Run> start(const Replication& replication) const override {
    return std::make_unique<Crowd>(replication);
  }
};

TEST(Released, OverallPoolsTheEntitiesOfAllReplications) {
  const auto model = std::make_shared<CrowdModel>();
  const Results results = run_experiment({"Crowd", {{"one", model}, {"other", model}}, {8}});
  const ScenarioResults& scenario = results.scenarios[1];
  EXPECT_FALSE(scenario.steady_state);
  EXPECT_EQ(scenario["mean"].mean, 5.5);
  // 1 + 4 + ... + 100 = 385 over 55 entities, of which the 28th is the last of the sevens.
  const Estimate overall = scenario["mean"].overall;
  EXPECT_DOUBLE_EQ(*overall.value, 7);
  EXPECT_LT(overall.low, 7);
  EXPECT_GT(overall.high, 7);
  EXPECT_EQ(scenario["median"].overall.value, 7);
  const OverallDifference difference = scenario["mean"].versus_first->overall;
  EXPECT_EQ(difference.verdict, Verdict::same);
  EXPECT_EQ(difference.adjusted_low, difference.adjusted_high);
}

TEST(Released, Failures) {
  static_assert(std::derived_from<RunFailure, std::runtime_error>);
  try {
    run_experiment({.scenarios = {costing("good", 1), costing("bad", -1)}});
    FAIL();
  } catch (const RunFailure& failure) {
    EXPECT_EQ(failure.scenario(), 1U);
    EXPECT_EQ(failure.replication(), 1U);
    EXPECT_EQ(failure.length(), RunLength());
  }
}

}  // namespace
}  // namespace saltus
