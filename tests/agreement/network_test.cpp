#include "network.hpp"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "experiment/model_file/model_file.hpp"
#include "models/kinds.hpp"

namespace saltus::agreement {
namespace {

/// Adds to `totals` each kind of measure, such as "reneged".
void expect_agreement(const Network& network, std::map<std::string, double>& totals) {
  const std::string text = model_file(network);
  SCOPED_TRACE(text);
  const Outcome processes = run_as_processes(network);
  Results flows;
  try {
    flows = run_study(load_study({"network.yaml", text}, {}, models::kinds()), {.threads = 1});
  } catch (const RunFailure& failure) {
    EXPECT_THAT(failure.what(), testing::HasSubstr("deadlock"));
    EXPECT_GT(processes.stuck, 0);
    return;
  }
  EXPECT_EQ(processes.stuck, 0);
  for (const auto& [name, value] : processes.measures) {
    const std::optional<double> other = flows.scenarios.at(0)[name].mean;
    ASSERT_NEAR(value.value_or(-1), other.value_or(-1), 1e-9) << name;
    totals[name.substr(name.find('.') + 1)] += value.value_or(0);
  }
}

std::map<std::string, double> compare_networks(bool ties) {
  std::map<std::string, double> totals;
  for (int seed = 1; seed <= 200 && !testing::Test::HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    expect_agreement(random_network(seed, ties), totals);
  }
  return totals;
}

TEST(RandomNetworks, GiveTheSameAsProcessesAndAsFlows) {
  auto totals = compare_networks(false);
  for (const char* kind : {"balked", "reneged", "preempted", "overtime"}) {
    EXPECT_GT(totals[kind], 100) << kind;
  }
}

TEST(RandomNetworks, GiveTheSameWhenManyThingsHappenAtOnce) {
  auto totals = compare_networks(true);
  for (const char* kind : {"reneged", "preempted", "overtime"})
    EXPECT_GT(totals[kind], 100) << kind;
}

}  // namespace
}  // namespace saltus::agreement
