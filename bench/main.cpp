// Runs the benchmarks, and then prints their speeds as ratios. It exits 1 if an answer is wrong.
#include <benchmark/benchmark.h>
#include <fmt/core.h>

#include <algorithm>
#include <exception>
#include <iostream>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace {

class Collector : public benchmark::ConsoleReporter {
 public:
  Collector() : ConsoleReporter(OO_None) {}

  void ReportRuns(const std::vector<Run>& runs) override {
    ConsoleReporter::ReportRuns(runs);
    for (const Run& run : runs) {
      if (run.run_type != Run::RT_Iteration) continue;
      std::string name = run.run_name.function_name;
      if (!run.run_name.args.empty()) name += "/" + run.run_name.args;
      times_[name].push_back(run.GetAdjustedCPUTime());
    }
  }

  /// The median of processor time for each iteration, in nanoseconds.
  std::optional<double> time_of(const std::string& name) const {
    const auto found = times_.find(name);
    if (found == times_.end()) return std::nullopt;
    std::vector<double> times = found->second;
    std::ranges::sort(times);
    return (times[times.size() / 2] + times[(times.size() - 1) / 2]) / 2;
  }

 private:
  std::map<std::string, std::vector<double>> times_;
};

void print_ratio(const Collector& results, const std::string& name, const std::string& base,
                 std::optional<double> goal) {
  const std::optional<double> time = results.time_of(name);
  const std::optional<double> base_time = results.time_of(base);
  if (!time || !base_time) return;
  const double speed = *base_time / *time;
  fmt::print("{:<24}{:>8.1f}{:>7.2f}  {:<24}", name, *time, speed, base);
  if (goal) fmt::print("{:.1f}{}", *goal, speed < *goal ? " missed" : "");
  fmt::print("\n");
}

void print_ratios(const Collector& results) {
  fmt::print("\n{:<24}{:>8}{:>7}  {:<24}{}\n", "work", "ns each", "speed", "against", "goal");
  print_ratio(results, "mm1/callbacks", "mm1/yardstick", 2.2);
  print_ratio(results, "mm1/processes", "mm1/yardstick", 1.8);
  print_ratio(results, "mm1/resource", "mm1/yardstick", std::nullopt);
  const std::vector<std::string> sizes{"/10", "/1000", "/1000000"};
  for (const std::string& size : sizes) {
    print_ratio(results, "hold/callbacks" + size, "hold/yardstick" + size,
                size == sizes.back() ? 2.5 : 2.0);
  }
  for (const char* variant : {"hold/cancelled", "hold/skewed", "hold/tied"}) {
    for (const std::string& size : sizes) {
      print_ratio(results, variant + size, "hold/callbacks" + size, 0.5);
    }
  }
}

}  // namespace

int main(int argc, char** argv) {
  // Taking turns keeps a busy spell of the machine from falling on one side of a ratio.
  std::string repetitions = "--benchmark_repetitions=3";
  std::string in_turns = "--benchmark_enable_random_interleaving=true";
  std::vector<char*> arguments{argv[0], repetitions.data(), in_turns.data()};
  arguments.insert(arguments.end(), argv + 1, argv + argc);
  int count = static_cast<int>(arguments.size());
  benchmark::Initialize(&count, arguments.data());
  if (benchmark::ReportUnrecognizedArguments(count, arguments.data())) return 2;
  Collector results;
  try {
    benchmark::RunSpecifiedBenchmarks(&results);
    print_ratios(results);
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
