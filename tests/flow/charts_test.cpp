#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>

#include "experiment/model_file/model_file.hpp"
#include "models/flow/model.hpp"
#include "random_model.hpp"

namespace saltus::flow {
namespace {

using testing::ElementsAre;
using testing::UnorderedElementsAre;

Study study_of(const std::string& text, const std::string& replications) {
  return load_study({"model.yaml", text}, {.run = {{"replications", replications}}},
                    {{"flow", compile}});
}

ScenarioResults charted(const std::string& text, const std::string& replications = "1") {
  const Study study = study_of(text, replications);
  Results results = run_study(study, {.threads = 1});
  add_charts(results, study.experiment, {.threads = 1});
  return results.scenarios[0];
}

template <class Plans, class Data>
const auto& named(const Plans& plans, const Data& data, const std::string& name) {
  return data.at(std::ranges::find(plans, name, [](const auto& plan) { return plan.name; }) -
                 plans.begin());
}

std::vector<std::string> spans_of(const Charts& charts, const std::string& label) {
  std::vector<std::string> spans;
  for (const Lane& lane : charts.timeline.lanes) {
    if (lane.label != label) continue;
    for (const Span& span : lane.spans) {
      spans.push_back(fmt::format("{}-{} {}", span.from, span.to, span.state));
    }
  }
  return spans;
}

TEST(FlowCharts, TheTimelineShowsAPreemptionAndTheWrapUp) {
  const Charts charts = *charted(R"(
resources: {doctor: {discipline: priority, preempt: resume}}
flows:
  routine: {arrivals: {at: [0, 1]}, steps: [{use: doctor, for: 4, priority: 2}]}
  urgent: {arrivals: {at: [2]}, steps: [{use: doctor, for: 3, wrap_up: 1}, {delay: 2}]}
)")
                             .charts;
  EXPECT_THAT(spans_of(charts, "routine 1"),
              ElementsAre("0-2 in service", "2-6 interrupted", "6-8 in service"));
  EXPECT_THAT(spans_of(charts, "routine 2"), ElementsAre("1-8 waiting", "8-12 in service"));
  EXPECT_THAT(spans_of(charts, "urgent 1"), ElementsAre("2-5 in service", "5-7 delay"));
  EXPECT_THAT(spans_of(charts, "doctor 1"),
              ElementsAre("0-2 in service", "2-5 in service", "5-6 wrapping up", "6-8 in service",
                          "8-12 in service"));
}

TEST(FlowCharts, WaitsGoByTheHourOfJoiningTheQueue) {
  const Charts charts = *charted(R"(
resources: {desk: {}}
flows: {client: {arrivals: {at: [50, 55, 1490]}, steps: [{use: desk, for: 20}]}}
run: {start: "09:00"}
)")
                             .charts;
  const Series& waits = named(charts.plan.series, charts.series, "desk.wait_by_hour");
  ASSERT_EQ(waits.mean.size(), 24U);
  EXPECT_EQ(waits.mean[9], 5);
  EXPECT_EQ(waits.mean[10], std::nullopt);
}

TEST(FlowCharts, StateChancesComeWithTheoryUnasked) {
  const Charts charts = *charted(R"(
resources: {desk: {}}
flows: {client: {arrivals: {rate: 0.5}, steps: [{use: desk, for: exponential(mean=1)}]}}
run: {warmup: 100, duration: 20000}
)",
                                 "5")
                             .charts;
  const SpreadPlan& plan = named(charts.plan.spreads, charts.plan.spreads, "desk.present");
  const Spread& spread = named(charts.plan.spreads, charts.spreads, "desk.present");
  for (int n = 0; n < 5; ++n) {
    EXPECT_NEAR(plan.exact.at(n), std::ldexp(0.5, -n), 1e-12);
    // The idle share varies most: its standard error is sqrt(2 * load / time), or 0.0032.
    EXPECT_NEAR(spread.shares.at(n), std::ldexp(0.5, -n), 0.013);
  }
}

TEST(FlowCharts, TheDiagramFoldsChoicesIntoItsEdges) {
  const Diagram diagram = charted(R"(
resources: {make: {}, mend: {}}
flows:
  part:
    arrivals: {at: [0]}
    steps:
      - label: again
      - {use: make, for: 1}
      - choose:
          - {chance: 10%, steps: [{leave: scrapped}]}
          - {chance: 20%, steps: [{use: mend, for: 1}, {goto: again}]}
)")
                              .charts->plan.diagram;
  std::vector<std::string> edges;
  edges.reserve(diagram.edges.size());
  for (const Diagram::Edge& edge : diagram.edges) {
    edges.push_back(diagram.nodes[edge.from].label + ">" + diagram.nodes[edge.to].label + " " +
                    edge.label);
  }
  EXPECT_THAT(edges, UnorderedElementsAre("part>make ", "make>scrapped 10%", "make>mend 20%",
                                          "make>completed 70%", "mend>make "));
}

/// Takes all, and keeps nothing.
struct Listener final : Recorder {
  void record(std::size_t /*series*/, double /*time*/, double /*value*/) override { ++calls; }
  void sample(std::size_t /*spread*/, double /*value*/, double /*weight*/) override { ++calls; }
  void mark(std::string_view /*label*/, double /*from*/, double /*to*/) override {}
  bool traces(double /*time*/) const override { return true; }
  void trace(const LaneName& /*lane*/, Span /*span*/) override { ++calls; }
  int calls = 0;
};

std::vector<std::optional<double>> values_with(const Model& model, Recorder* recorder) {
  const auto run = model.start({.recorder = recorder});
  run->advance(60, 1'000'000);
  std::vector<std::optional<double>> values(model.metrics().size());
  run->measure(values);
  return values;
}

void expect_agreement(const ScenarioResults& results, const std::string& resource) {
  const Charts& charts = *results.charts;
  const Series& queue = named(charts.plan.series, charts.series, resource + ".queue");
  double sum = 0;
  for (const auto& mean : queue.mean) sum += *mean;
  EXPECT_NEAR(sum / static_cast<double>(queue.mean.size()), *results[resource + ".queue.mean"].mean,
              1e-9);
  const Spread& waits = named(charts.plan.spreads, charts.spreads, resource + ".wait");
  if (const auto waited = results[resource + ".waited"].mean) {
    EXPECT_NEAR(1 - waits.zero, *waited, 1e-9);
  }
}

TEST(FlowCharts, RecordingChangesNoMetricAndAgreesWithThem) {
  int compared = 0;
  for (int seed = 1; seed <= 300 && !HasFailure(); ++seed) {
    const std::string text = RandomModel(seed).text();
    SCOPED_TRACE(text);
    Study study = study_of(text, "1");
    study.experiment.scenarios[0].length = RunLength{.duration = 60};
    Results results;
    try {
      results = run_study(study, {.threads = 1});
    } catch (const RunFailure&) {
      continue;  // A deadlock.
    }
    const Model& model = *study.experiment.scenarios[0].model;
    Listener listener;
    EXPECT_EQ(values_with(model, &listener), values_with(model, nullptr));
    EXPECT_GT(listener.calls, 0);
    add_charts(results, study.experiment, {.threads = 1});
    for (const SeriesPlan& series : results.scenarios[0].charts->plan.series) {
      if (series.name != series.group + ".queue") continue;
      expect_agreement(results.scenarios[0], series.group);
      ++compared;
    }
  }
  EXPECT_GT(compared, 300);
}

}  // namespace
}  // namespace saltus::flow
