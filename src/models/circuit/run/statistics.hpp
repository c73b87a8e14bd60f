#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "models/circuit/plan.hpp"
#include "models/circuit/run/gates.hpp"
#include "saltus/stats/histogram.hpp"

namespace saltus::circuit {

/// What happened in one instant, once it is over.
struct Instant {
  Tick time = 0;
  std::span<const Wire> changed;
  bool is_step = false;       ///< An input changed, or a flip-flop took a new value.
  bool is_edge = false;       ///< The clock rose.
  bool is_switching = false;  ///< Changes are still on their way.
};

/// What is measured of a replication.
class Statistics {
 public:
  struct Counts {
    std::uint64_t rises = 0;
    std::uint64_t falls = 0;
    std::uint64_t glitches = 0;
  };

  /// The recorder may be null.
  Statistics(const Plan& plan, Recorder* recorder);

  void observe(const Instant& instant, const Gates& gates);
  /// Ends the warm-up.
  void restart();

  /// For that place among the netlist's outputs.
  [[nodiscard]] const Counts& output(std::size_t place) const { return outputs_[place].counts; }
  [[nodiscard]] const Histogram& settling_times() const { return settling_times_; }
  [[nodiscard]] std::uint64_t overruns() const { return overruns_; }
  [[nodiscard]] std::uint64_t changes() const { return changes_; }
  [[nodiscard]] std::uint64_t glitches() const;
  /// When it was last at rest, unless it is so now.
  [[nodiscard]] std::optional<Tick> switching_since() const { return switching_since_; }

 private:
  struct Output {
    Counts counts;
    Logic value = Logic::unknown;
    Logic last_known = Logic::unknown;
    std::uint64_t flipped_in = 0;  // The step, from 1, of a flip that has not been undone.
  };

  void observe_output(Output& output, Logic value);

  const Plan& plan_;
  Recorder* recorder_;
  std::vector<std::uint32_t> output_of_;  // By wire.
  std::vector<Output> outputs_;
  Histogram settling_times_;
  std::uint64_t overruns_ = 0;
  std::uint64_t changes_ = 0;
  std::uint64_t step_ = 1;
  std::optional<Tick> switching_since_;
  Tick last_change_ = 0;
};

}  // namespace saltus::circuit
