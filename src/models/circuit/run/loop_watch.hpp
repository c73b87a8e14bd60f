#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "models/circuit/plan.hpp"
#include "models/circuit/run/gates.hpp"

namespace saltus::circuit {

/// Fails a run that a loop of gates would keep going for ever, and names the loop.
///
/// Once nothing that leads into a loop can change any more, the loop's future depends only on its
/// own values and coming changes. If those recur, it oscillates: that is a proof, and a long
/// settling never gives it. States are compared at doubling distances, after Brent (1980).
class LoopWatch {
 public:
  LoopWatch(const Plan& plan, const Gates& gates, const EventCalendar& calendar);

  /// Call after each round that does not end its instant.
  void after_round() {
    if (++rounds_ > plan_.netlist->depth) check_instant();
  }

  /// Call after each instant. `is_left_alone` says that no stimulus is left, and that nothing but
  /// the circuit's settling will end the run.
  void after_instant(bool is_left_alone) {
    rounds_ = 0;
    instant_start_ = gates_.events();
    if (is_left_alone && plan_.netlist->loops.size() > 0) check_settling();
  }

 private:
  void check_instant() const;
  void check_settling();
  void choose_loop();
  void compare_states();
  /// The one that changed last, or `none`.
  [[nodiscard]] Wire latest_of(std::span<const Wire> wires) const;
  [[noreturn]] void fail(Wire start, const std::string& verdict, const std::string& fix) const;

  const Plan& plan_;
  const Gates& gates_;
  const EventCalendar& calendar_;
  std::size_t rounds_ = 0;

  // These four count events.
  std::uint64_t instant_start_ = 0;
  std::uint64_t first_ = 0;  // When it was left alone; 0 until then.
  std::uint64_t next_choice_ = 0;
  std::uint64_t last_look_ = 0;
  Wire sentinel_ = none;  // Its loop is looked at whenever it has just changed.
  std::uint64_t sentinel_change_ = 0;
  std::vector<Tick> remembered_;
  std::vector<Tick> state_;
};

}  // namespace saltus::circuit
