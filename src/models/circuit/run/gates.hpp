#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "input/evaluator.hpp"
#include "models/circuit/plan.hpp"
#include "saltus/experiment/model.hpp"
#include "saltus/kernel/detail/agenda.hpp"

namespace saltus::circuit {

using Agenda = detail::Agenda<Tick>;

/// The wires of one replication, and the changes on their way.
///
/// An instant goes in rounds. All the changes that are due take effect, and only then do the gates
/// that read them respond: those with no delay first, which starts another round, and the others
/// once, when no round is left. So no gate sees one of two simultaneous changes without the other.
class Gates {
 public:
  Gates(const Plan& plan, const Replication& replication, Agenda& agenda);

  /// Changes at once a wire that no gate drives, or a flip-flop at the start.
  void set(Wire wire, Logic value) {
    gates_[wire].target = value;
    change(gates_[wire], value);
  }

  /// For a timer of the agenda that has no action: a gate's delay has passed.
  void arrive(detail::Timer& timer) {
    Gate& gate = static_cast<Gate&>(timer);
    change(gate, gate.arriving);
    if (plan_.transport) [[unlikely]] {
      send_next(gate);
    }
  }

  /// Lets every flip-flop take its data. Says whether any took a new value.
  bool clock();

  /// Ends a round: call it when nothing more is due. Says whether the instant is over.
  bool respond();

  /// Ends an instant, and gives the wires that it left changed.
  std::span<const Wire> settle();

  /// Its value when the last instant was over.
  [[nodiscard]] Logic value(Wire wire) const { return gates_[wire].settled; }
  [[nodiscard]] std::vector<Logic> values(std::span<const Wire> wires) const;
  [[nodiscard]] bool is_switching(Wire wire) const { return gates_[wire].armed(); }
  /// The number of the event in which it last changed; 0 if it never has.
  [[nodiscard]] std::uint64_t last_change(Wire wire) const { return gates_[wire].last_change; }
  /// Adds to `state` the wire's value, and its coming changes with their times from now.
  void describe(Wire wire, std::vector<Tick>& state) const;
  /// Whether the tick has made a random delay above 0 into none.
  [[nodiscard]] bool lost_a_delay() const { return lost_a_delay_; }

 private:
  /// One cache line. The timer is armed for its next change.
  struct alignas(64) Gate : detail::Timer {
    Tick delay = 0;  // Or `drawn_each_time`.
    std::uint64_t last_change = 0;
    InputCounts inputs{};
    GateType type = GateType::input;
    Logic value = Logic::unknown;
    Logic settled = Logic::unknown;
    Logic arriving = Logic::unknown;  // What the timer brings.
    Logic target = Logic::unknown;    // Its value after all the changes on their way.
    bool is_stirred = false;
    bool is_touched = false;
  };

  /// With transport delay, a change that waits behind the one for which the timer is armed.
  struct Transit {
    Transit* next;
    Tick time;
    Logic value;
  };
  struct Line {
    Transit* first = nullptr;
    Transit* last = nullptr;
  };

  static constexpr Tick drawn_each_time = -1;

  [[nodiscard]] Wire wire_of(const Gate& gate) const {
    return static_cast<Wire>(&gate - gates_.data());
  }

  void change(Gate& gate, Logic value) {
    const auto before = static_cast<std::size_t>(gate.value);
    gate.value = value;
    gate.last_change = agenda_.events();
    const Wire wire = wire_of(gate);
    if (!gate.is_touched) touched_.push_back(wire);
    gate.is_touched = true;
    for (const Wire index : netlist_.readers[wire]) {
      Gate& reader = gates_[index];
      --reader.inputs[before];
      ++reader.inputs[static_cast<std::size_t>(value)];
      if (!reader.is_stirred) (reader.delay == 0 ? prompt_ : delayed_).push_back(&reader);
      reader.is_stirred = true;
    }
  }

  void evaluate_all(std::vector<Gate*>& stirred);
  void aim(Gate& gate, Logic value);
  void queue(Gate& gate, Logic value, Tick time);
  void send_next(Gate& gate);
  Tick draw_delay(input::Evaluator& draw, GateType type);

  const Plan& plan_;
  const Netlist& netlist_;
  Agenda& agenda_;
  std::vector<Gate> gates_;
  std::vector<Gate*> prompt_;   // The gates whose inputs have changed: those with no delay,
  std::vector<Gate*> delayed_;  // and the others.
  std::vector<Wire> touched_;
  std::vector<Wire> changed_;
  std::array<input::Evaluator, timed_types> jitter_;
  std::vector<Line> lines_;
  detail::Pool<Transit> transits_;
  std::size_t in_transit_ = 0;
  bool lost_a_delay_ = false;
};

}  // namespace saltus::circuit
