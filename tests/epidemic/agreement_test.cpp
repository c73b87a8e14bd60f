#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <map>
#include <numeric>

#include "load.hpp"
#include "towns.hpp"

namespace saltus::epidemic {
namespace {

using Values = std::vector<double>;
using ValuesByMetric = std::map<std::string, Values>;

// Of about 70 means, none is this many standard errors out but once in 2,000 seeds.
constexpr double max_standard_errors = 4.5;
// Kolmogorov's statistic passes this less than once in 100,000.
constexpr double max_distance = 2.5;

std::uint64_t town_replications() {
  const char* given = std::getenv("SALTUS_TOWN_REPLICATIONS");  // NOLINT(concurrency-mt-unsafe)
#ifdef NDEBUG
  constexpr std::uint64_t usual = 3000;
#else
  constexpr std::uint64_t usual = 200;  // Sanitizers look for other faults.
#endif
  return given != nullptr ? std::strtoull(given, nullptr, 10) : usual;
}

ValuesByMetric by_saltus(const reference::Twin& twin) {
  Experiment experiment = load_epidemic(twin.text);
  experiment.sampling.replications = town_replications();
  const Results results = run_experiment(experiment, {.threads = 1});
  ValuesByMetric values;
  for (const MetricResults& metric : results.scenarios.front().metrics) {
    for (const std::optional<double> value : metric.values)
      values[metric.metric.name].push_back(value.value_or(0));
  }
  return values;
}

ValuesByMetric by_moving_everyone(const reference::Twin& twin) {
  reference::Random random(1);
  ValuesByMetric values;
  for (std::uint64_t left = town_replications(); left > 0; --left) {
    const reference::Outcome outcome = simulate(twin.town, random);
    values["infected.total"].push_back(outcome.infections);
    for (std::size_t i = 0; i < twin.kinds.size(); ++i) {
      values["infected_at." + twin.kinds[i]].push_back(outcome.infections_at[i]);
    }
    for (std::size_t i = 0; i < twin.roles.size(); ++i) {
      values["infected_share." + twin.roles[i]].push_back(1.0 * outcome.infected_of_role[i] /
                                                          twin.town.roles[i].people);
    }
    for (std::size_t i = 1; i < twin.states.size(); ++i) {
      values[twin.states[i] + ".final"].push_back(outcome.final_counts[i]);
      values[twin.states[i] + ".peak"].push_back(outcome.peaks[i]);
    }
    const int closed = twin.town.policies.front().subject;
    values[twin.kinds[closed] + ".closed"].push_back(outcome.hours_closed[closed]);
  }
  return values;
}

double mean_of(const Values& values) {
  return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

double variance_of_mean(const Values& values) {
  const double mean = mean_of(values);
  double squares = 0;
  for (const double value : values) squares += (value - mean) * (value - mean);
  return squares / static_cast<double>(values.size() * (values.size() - 1));
}

/// Kolmogorov and Smirnov's statistic for two samples of one size, scaled. Rounding is no
/// difference.
double distance_between(Values one, Values other) {
  std::ranges::sort(one);
  std::ranges::sort(other);
  std::ptrdiff_t widest = 0;
  for (const Values* sample : {&one, &other}) {
    for (const double value : *sample) {
      const auto up_to = [&](const Values& all) {
        return std::ranges::upper_bound(all, value + 1e-9) - all.begin();
      };
      widest = std::max(widest, std::abs(up_to(one) - up_to(other)));
    }
  }
  return static_cast<double>(widest) / std::sqrt(2.0 * static_cast<double>(one.size()));
}

void expect_agreement(const reference::Twin& twin) {
  const ValuesByMetric ours = by_saltus(twin);
  for (const auto& [name, plain] : by_moving_everyone(twin)) {
    const Values& lazy = ours.at(name);
    const double error = std::sqrt(variance_of_mean(lazy) + variance_of_mean(plain));
    EXPECT_NEAR(mean_of(lazy), mean_of(plain), max_standard_errors * error + 1e-9) << name;
    EXPECT_LT(distance_between(lazy, plain), max_distance) << name;
    // A place in which nobody is infected would agree for no good reason.
    EXPECT_TRUE(!name.starts_with("infected_at") || mean_of(plain) > 0.2) << name;
  }
}

TEST(AgreesWithMovingEveryone, InAWorkingTown) { expect_agreement(reference::working_town()); }
TEST(AgreesWithMovingEveryone, InANightTown) { expect_agreement(reference::night_town()); }
TEST(AgreesWithMovingEveryone, InAnEndemicTown) { expect_agreement(reference::endemic_town()); }

}  // namespace
}  // namespace saltus::epidemic
