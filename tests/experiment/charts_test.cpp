#include <gmock/gmock.h>

#include <limits>
#include <numeric>

#include "saltus/experiment/experiment.hpp"

namespace saltus {
namespace {

using testing::DoubleNear;
using testing::Each;
using testing::ElementsAre;
using testing::Optional;
using Recording = SeriesPlan::Kind;
using Script = std::function<void(Recorder&, std::uint64_t replication)>;

/// Plays a script to the recorder at its very end, or `early` during the warm-up.
class ScriptedModel final : public Model {
 public:
  ScriptedModel(ChartPlan plan, Script script, Script early)
      : plan_(std::move(plan)), script_(std::move(script)), early_(std::move(early)) {}

  std::vector<Metric> metrics() const override { return {{"number"}}; }
  ChartPlan charts() const override { return plan_; }
  std::unique_ptr<Run> start(const Replication& replication) const override {
    if (replication.recorder != nullptr && early_)
      early_(*replication.recorder, replication.number);
    return std::make_unique<Playing>(script_, replication);
  }

 private:
  struct Playing final : Run {
    Playing(const Script& given, const Replication& which) : script(given), replication(which) {}
    // With no duration, each lasts ten times its number.
    Stop advance(double until, std::uint64_t /*max_events*/) override {
      time = until < 1e300 ? until : 10.0 * static_cast<double>(replication.number);
      return Stop::drained;
    }
    double now() const override { return time; }
    std::uint64_t events() const override { return 1; }
    void restart_measuring() override {}
    void measure(std::span<std::optional<double>> values) const override { values[0] = 1; }
    std::vector<Warning> finish() override {
      if (replication.recorder != nullptr) script(*replication.recorder, replication.number);
      return {};
    }
    const Script& script;
    Replication replication;
    double time = 0;
  };

  ChartPlan plan_;
  Script script_;
  Script early_;
};

Charts chart(ChartPlan plan, RunLength length, std::uint64_t replications, Script script,
             Script early = {}) {
  const Experiment experiment{
      .scenarios = {{"only", std::make_shared<ScriptedModel>(std::move(plan), std::move(script),
                                                             std::move(early))}},
      .length = length,
      .sampling = {.replications = replications}};
  Results results = run_experiment(experiment);
  add_charts(results, experiment);
  return *results.scenarios[0].charts;
}

ChartPlan one_series(Recording kind, double step, double cycle = 0) {
  return {.series = {{.name = "s", .kind = kind, .step = step, .cycle = cycle}}};
}

auto about(double value) { return Optional(DoubleNear(value, 1e-9)); }

TEST(Charts, ALevelIsAveragedOverEachStep) {
  const Charts charts =
      chart(one_series(Recording::level, 10), {.duration = 35}, 1, [](Recorder& r, auto) {
        r.record(0, 5, 4);
        r.record(0, 22, 1);
      });
  EXPECT_THAT(charts.series[0].mean, ElementsAre(about(2), about(4), about(1.6), about(1)));
}

TEST(Charts, ObservationsArePooledAndAnEmptyStepHasNoValue) {
  const Charts charts = chart(one_series(Recording::observation, 10), {.duration = 30}, 2,
                              [](Recorder& r, auto number) {
                                r.record(0, 1, 6);
                                if (number == 2) r.record(0, 2, 0);
                                r.record(0, 30, 7);
                              });
  EXPECT_THAT(charts.series[0].mean, ElementsAre(about(4), std::nullopt, about(7)));
}

TEST(Charts, ACountInAStepThatTheDurationCutsIsScaledToAWholeStep) {
  const Charts charts =
      chart(one_series(Recording::count, 10), {.duration = 25}, 1, [](Recorder& r, auto) {
        for (const double time : {0, 3, 21}) r.record(0, time, 2);
      });
  EXPECT_THAT(charts.series[0].mean, ElementsAre(about(4), about(0), about(4)));
}

TEST(Charts, TheBandLeavesOutATenthOnEachSide) {
  const Charts charts =
      chart(one_series(Recording::level, 1), {.duration = 1}, 11,
            [](Recorder& r, auto number) { r.record(0, 0, static_cast<double>(number)); });
  EXPECT_THAT(charts.series[0].low, ElementsAre(about(2)));
  EXPECT_THAT(charts.series[0].high, ElementsAre(about(10)));
}

TEST(Charts, AReplicationThatHasDrainedKeepsItsLevel) {
  const Charts charts =
      chart(one_series(Recording::level, 10), {}, 3,
            [](Recorder& r, auto number) { r.record(0, 0, static_cast<double>(number)); });
  EXPECT_THAT(charts.series[0].mean, ElementsAre(about(2), about(2), about(2)));
}

TEST(Charts, StepsDoubleToBoundTheirNumberAndNothingIsLost) {
  for (const double step : {0.0, 1.0}) {
    const Charts charts =
        chart(one_series(Recording::count, step), {.duration = 102'400}, 1, [](Recorder& r, auto) {
          for (int time = 0; time <= 102'400; ++time) r.record(0, time, 1);
        });
    const Series& series = charts.series[0];
    EXPECT_LE(series.mean.size(), 400U);
    EXPECT_NEAR(series.step * static_cast<double>(series.mean.size()), 102'400, 1e-6);
    double total = 0;
    for (const auto& count : series.mean) total += *count;
    EXPECT_NEAR(total, 102'401, 1e-6);
  }
}

TEST(Charts, ACycleIsFoldedByTheClockAfterTheWarmUp) {
  ChartPlan plan = one_series(Recording::level, 6, 24);
  plan.clock = 6;
  // Level 9 in the warm-up, then 1 on one morning in three.
  const Charts charts = chart(plan, {.duration = 72, .warmup = 24}, 1, [](Recorder& r, auto) {
    r.record(0, 0, 9);
    r.record(0, 24, 1);
    r.record(0, 30, 0);
  });
  EXPECT_THAT(charts.series[0].mean, ElementsAre(about(0), about(1.0 / 3), about(0), about(0)));
}

TEST(Charts, ASpreadHasItsZerosApartAndDropsTheWarmUp) {
  const Charts charts = chart(
      {.spreads = {{.name = "wait", .target = 250}}}, {.duration = 1, .warmup = 1}, 2,
      [](Recorder& r, auto) {
        r.sample(0, 0, 10'000);
        for (int i = 0; i < 10'000; ++i) r.sample(0, (i + 0.5) / 10, 1);
      },
      [](Recorder& r, auto) { r.sample(0, 1e6, 1e6); });
  const Spread& spread = charts.spreads[0];
  EXPECT_NEAR(spread.zero, 0.5, 1e-12);
  EXPECT_THAT(spread.within_target, about(0.625));
  EXPECT_NEAR(std::accumulate(spread.shares.begin(), spread.shares.end(), spread.beyond), 0.5,
              1e-9);
  const double each = 0.5 * (spread.edges[1] - spread.edges[0]) / 1000;
  EXPECT_THAT(std::span(spread.shares).first(spread.shares.size() - 1),
              Each(DoubleNear(each, each / 100)));
  EXPECT_NEAR(spread.quantiles[1].second, 800, 8);
}

TEST(Charts, WholeValuesEachHaveABin) {
  const Charts charts = chart({.spreads = {{.name = "n", .whole = true}, {.name = "none"}}}, {}, 1,
                              [](Recorder& r, auto) {
                                r.sample(0, 1, 1);
                                r.sample(0, 3, 3);
                              });
  EXPECT_THAT(charts.spreads[0].edges, ElementsAre(0, 1, 2, 3, 4));
  EXPECT_THAT(charts.spreads[0].shares, ElementsAre(0, 0.25, 0, 0.75));
  EXPECT_TRUE(charts.spreads[1].edges.empty());
}

TEST(Charts, APeriodIsWhenAMarkHeldInHalfOfThoseThatHadIt) {
  const Charts charts = chart({}, {.duration = 100}, 4, [](Recorder& r, auto number) {
    const double endless = std::numeric_limits<double>::infinity();
    if (number < 4)
      r.mark("closed", 10.0 * static_cast<double>(number), number == 1 ? 50 : endless);
  });
  ASSERT_EQ(charts.periods.size(), 1U);
  EXPECT_EQ(charts.periods[0].from, 20);
  EXPECT_EQ(charts.periods[0].to, 100);
  EXPECT_EQ(charts.periods[0].share, 0.75);
}

TEST(Charts, ATimelineKeepsItsEarliestSpansWholeInWhateverOrderTheyCome) {
  const Charts charts = chart({}, {.duration = 1e5}, 2, [](Recorder& r, auto number) {
    EXPECT_EQ(r.traces(0), number == 1);
    for (double time = 99'999; time >= 0; --time) r.trace({"g", "a"}, {time, time + 1, "busy"});
  });
  const std::vector<Span>& spans = charts.timeline.lanes.at(0).spans;
  EXPECT_LT(spans.size(), 5'000U);
  EXPECT_EQ(charts.timeline.end, static_cast<double>(spans.size()));
  for (std::size_t i = 0; i < spans.size(); ++i) ASSERT_EQ(spans[i].from, static_cast<double>(i));
}

TEST(Charts, ACrowdAtOneInstantStillGivesATimeline) {
  const Charts charts = chart({}, {.duration = 10}, 1, [](Recorder& r, auto) {
    for (int i = 0; i < 20'000; ++i) r.trace({"g", std::to_string(i)}, {0, 5, "busy"});
  });
  EXPECT_TRUE(charts.timeline.lanes_left_out);
  EXPECT_EQ(charts.timeline.end, 5);
  EXPECT_EQ(charts.timeline.lanes.at(0).label, "0");
  EXPECT_LT(charts.timeline.lanes.size(), 100U);
}

}  // namespace
}  // namespace saltus
