// What the two C++ versions of examples/bank.yaml share. Times are in minutes.
#pragma once

#include <cstdio>

#include "saltus/experiment/experiment.hpp"
#include "saltus/random/poisson_arrivals.hpp"
#include "saltus/random/sampler.hpp"

namespace bank {

using saltus::Distribution;

inline constexpr int tellers = 3;
inline constexpr double closing_time = 8 * 60;

// One day's random numbers. The streams have the names that the model file's get, so all three
// versions see the very same customers.
struct Draws {
  explicit Draws(const saltus::Replication& day)
      : arrivals(36.0 / 60, day.stream("customer/arrivals")),
        service(Distribution::lognormal_mean_sd(3, 1.5), day.stream("customer/teller/for#0")),
        paperwork(Distribution::uniform(20.0 / 60, 1), day.stream("customer/teller/wrap_up#0")) {}

  saltus::PoissonArrivals arrivals;
  saltus::Sampler service;
  saltus::Sampler paperwork;
};

// Runs 200 days on all cores, and prints each mean with its 95% interval. The digits go far beyond
// what the intervals support, to show that the versions agree.
inline void report(saltus::NamedValues (*one_day)(const saltus::Replication&)) {
  const auto model = saltus::make_model(
      {{"teller.wait.mean"}, {"customer.time.mean"}, {"teller.utilization"}}, one_day);
  const saltus::Results results = saltus::run_experiment(
      {.scenarios = {{"bank", model}}, .sampling = {.seed = 1, .replications = 200}});
  for (const saltus::MetricResults& each : results.scenarios[0].metrics) {
    std::printf("%-20s%.9f +- %.9f\n", each.metric.name.c_str(), *each.mean, *each.half_width);
  }
}

}  // namespace bank
