// Recurrences against events, which the reference simulator and theory vouch for.
#include <gtest/gtest.h>

#include <cmath>
#include <limits>

#include "experiment/model_file/model_file.hpp"
#include "model_source.hpp"
#include "models/flow/model.hpp"
#include "models/flow/read/read_plan.hpp"
#include "models/flow/recurrence/run.hpp"
#include "random_model.hpp"
#include "random_network.hpp"

namespace saltus::flow {
namespace {

Study load_by(const std::string& text, const std::string& method) {
  return load_study({.path = "random.yaml", .text = text}, {.run = {{"method", method}}},
                    {{.name = "flow", .compile = &compile}});
}

ScenarioResults results_by(const std::string& text, const std::string& method) {
  return run_experiment(load_by(text, method).experiment, {.threads = 1}).scenarios.front();
}

void expect_the_same_value(const MetricResults& wanted, const MetricResults& got) {
  const std::string& name = wanted.metric.name;
  ASSERT_EQ(wanted.values[0].has_value(), got.values[0].has_value()) << name;
  const double value = wanted.values[0].value_or(0);
  const bool is_quantile = name.ends_with("median") || std::isdigit(name.back()) != 0;
  // A spread of equal times is only their rounding.
  const double margin = name.ends_with(".sd") ? 1e-11 : 0;
  EXPECT_NEAR(got.values[0].value_or(0), value,
              std::abs(value) * (is_quantile ? 0.01 : 1e-9) + margin)
      << name;
}

TEST(Recurrence, GivesTheAnswersOfEvents) {
  for (int seed = 1; seed <= 3 * models_to_try() && !HasFailure(); ++seed) {
    const std::string text = RandomNetwork(seed).text();
    SCOPED_TRACE(fmt::format("model {}:\n{}", seed, text));
    const ScenarioResults wanted = results_by(text, "events");
    const ScenarioResults got = results_by(text, "recurrence");
    EXPECT_EQ(wanted.method, "events");
    EXPECT_EQ(got.method, "recurrence");
    EXPECT_EQ(got.events, wanted.events);
    EXPECT_EQ(got.stopped, wanted.stopped);
    EXPECT_EQ(got.warnings.size(), wanted.warnings.size());
    for (std::size_t i = 0; i < wanted.metrics.size(); ++i)
      expect_the_same_value(wanted.metrics[i], got.metrics[i]);
  }
}

// Or the test above would be comparing events with events.
TEST(Recurrence, DoesNotFallBackOnEventsForASoundModel) {
  int needing_causes = 0;
  for (int seed = 1; seed <= models_to_try() / 3; ++seed) {
    RandomNetwork network(seed);
    if (network.may_need_events()) continue;
    const std::string text = network.text();
    with_source(text, [&](ModelSource& source) {
      const std::unique_ptr<const Plan> plan = read_plan(source);
      const auto layout = std::get<recurrence::Layout>(recurrence::lay_out(*plan));
      const Metrics metrics(*plan, source);
      const auto by_events =
          [&](const Replication& /*replication*/) -> std::unique_ptr<saltus::Run> {
        throw std::logic_error(text);
      };
      const auto run = recurrence::start_run(*plan, layout, metrics, {}, by_events);
      EXPECT_EQ(run->advance(unlimited, std::numeric_limits<int>::max()), Stop::drained);
      needing_causes += plan->can_tie ? 1 : 0;
    });
  }
  EXPECT_GT(needing_causes, models_to_try() / 12);
}

TEST(Recurrence, GivesTheSameBitsWhereverItIsCut) {
  for (int seed = 1; seed <= models_to_try() / 3 && !HasFailure(); ++seed) {
    RandomNetwork network(seed);
    if (network.may_need_events()) continue;
    const std::string text = network.text();
    SCOPED_TRACE(fmt::format("model {}:\n{}", seed, text));
    const Study study = load_by(text, "recurrence");
    const Model& model = *study.experiment.scenarios.front().model;
    const auto values_after = [&](int pieces) {
      const std::unique_ptr<saltus::Run> run = model.start({});
      for (int piece = 1; piece <= pieces; ++piece)
        run->advance(2048.0 * piece * piece / pieces / pieces, std::numeric_limits<int>::max());
      std::vector<std::optional<double>> values(model.metrics().size());
      run->measure(values);
      return values;
    };
    EXPECT_EQ(values_after(64), values_after(1));
  }
}

}  // namespace
}  // namespace saltus::flow
