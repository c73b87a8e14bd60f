#pragma once

#include <benchmark/benchmark.h>

#include <cmath>
#include <cstdint>
#include <stdexcept>
#include <string>

// The work that each simulator is timed on. A benchmark's iteration is one customer or one event.
namespace saltus::bench {

/// M/M/1 with arrival rate 0.9 and service rate 1: the mean time in system is 10.
inline constexpr double arrival_rate = 0.9;
inline constexpr std::int64_t customers = 5'000'000;

/// The hold model: each event schedules one more, on average 1 ahead. So many are timed, after as
/// many as are pending.
inline constexpr std::int64_t timed_events = 5'000'000;

/// A wrong answer has no speed.
inline void check(double answer, double expected, double tolerance) {
  if (std::abs(answer - expected) <= tolerance) return;
  throw std::runtime_error("the next benchmark's answer is " + std::to_string(answer) + ", not " +
                           std::to_string(expected));
}

/// The mean of n times in system has a variance of about 36,000 / n at this load.
inline void check_time_in_system(benchmark::State& state, double total) {
  const auto count = static_cast<double>(state.iterations());
  check(total / count, 10, 4 * std::sqrt(36'000 / count));
}

/// With exponential gaps, events come as a Poisson process whose rate is the number pending.
inline void check_hold_clock(benchmark::State& state, double clock) {
  const auto pending = static_cast<double>(state.range(0));
  const double events = static_cast<double>(state.iterations()) + pending;
  check(clock * pending, events, 4 * std::sqrt(events));
}

inline void for_customers(benchmark::internal::Benchmark* benchmark) {
  benchmark->Iterations(customers);
}

inline void for_events(benchmark::internal::Benchmark* benchmark) {
  benchmark->Arg(10)->Arg(1'000)->Arg(1'000'000)->Iterations(timed_events);
}

}  // namespace saltus::bench
