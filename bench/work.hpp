#pragma once

#include <chrono>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <string_view>

// What the C++ benchmarks share. Each is run as `PROGRAM MODEL COUNT [PENDING]`, and prints its
// answer and the nanoseconds for each of COUNT customers or events. bench/run.py checks the answer.
namespace saltus::bench {

/// M/M/1 has this arrival rate, and service rate 1. Its answer is the mean time in system.
inline constexpr double arrival_rate = 0.9;

/// In the hold model each event schedules one more, on average 1 ahead. As many events as are
/// pending go by before the timed ones. Its answer is the clock at the end.
struct Work {
  std::string_view model;
  std::int64_t count = 0;
  std::int64_t pending = 0;
};

/// The model is empty if the arguments make no sense.
inline Work read_work(int argc, char** argv) {
  if (argc != 3 && argc != 4) return {};
  const Work work{argv[1], std::atoll(argv[2]), argc == 4 ? std::atoll(argv[3]) : 1};
  return work.count > 0 && work.pending > 0 ? work : Work{};
}

template <class Run>
double nanoseconds_each(const Work& work, Run run) {
  const auto start = std::chrono::steady_clock::now();
  run();
  const std::chrono::duration<double, std::nano> time = std::chrono::steady_clock::now() - start;
  return time.count() / static_cast<double>(work.count);
}

struct Outcome {
  double answer;
  double nanoseconds;
};

/// These two give the program's exit status.
inline int print(const Outcome& outcome) {
  std::printf("%.17g %.2f\n", outcome.answer, outcome.nanoseconds);
  return 0;
}

inline int print_usage(const char* models) {
  std::fprintf(stderr, "arguments: MODEL COUNT [PENDING], where MODEL is one of: %s\n", models);
  return 2;
}

}  // namespace saltus::bench
