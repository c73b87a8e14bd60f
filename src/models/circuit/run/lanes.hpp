#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include "models/circuit/plan.hpp"
#include "models/circuit/run/gates.hpp"

namespace saltus::circuit {

/// A waveform. The clock's has no wires.
struct LanePlan {
  std::string_view group;
  std::string_view label;
  std::span<const Wire> wires;
};

/// Those of the clock, the inputs, the outputs and the buses, and a small circuit's other wires
/// too.
std::vector<LanePlan> plan_lanes(const Plan& plan);

/// Gives a recorder those waveforms.
class Lanes {
 public:
  Lanes(const Plan& plan, Recorder& recorder);

  void observe(double time, std::span<const Wire> changed, const Gates& gates);
  void observe_clock(double time, Logic value);
  /// Ends the last span of each lane.
  void finish(double time);

 private:
  struct Lane : LanePlan {
    std::string state = "x";
    double since = 0;
  };

  void show(Lane& lane, double time, std::string state);

  Recorder& recorder_;
  std::vector<Lane> lanes_;                         // The clock's is the first, if there is one.
  std::vector<std::vector<std::size_t>> lanes_of_;  // By wire.
  std::vector<std::size_t> stale_;
  bool is_full_ = false;
};

}  // namespace saltus::circuit
