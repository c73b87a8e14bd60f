#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "expression/evaluator.hpp"
#include "models/circuit/plan.hpp"
#include "models/circuit/run/schedule.hpp"
#include "saltus/experiment/model.hpp"

namespace saltus::circuit {

/// The wires of one replication, and the changes on their way.
///
/// An instant goes in rounds. All the changes that are due take effect, and only then do the gates
/// that read them respond: those with no delay first, which starts another round, and the others
/// once, when no round is left. So no gate sees one of two simultaneous changes without the other.
class Gates {
 public:
  Gates(const Plan& plan, const Replication& replication, EventCalendar& calendar);

  /// Changes at once a wire that no gate drives, or a flip-flop at the start.
  void set(Wire wire, Logic value);

  /// For a timer of the calendar that has no action: the delays of some gates have passed. Each
  /// change is an event, and there are at most `most`.
  void arrive(detail::Timer& timer, std::uint64_t most);
  /// Counts an event of another kind.
  void count_event() { ++events_; }
  [[nodiscard]] std::uint64_t events() const { return events_; }

  /// Lets every flip-flop take its data. Says whether any took a new value.
  bool clock();

  /// Ends a round: call it when nothing more is due. Says whether the instant is over.
  bool respond();

  /// Ends an instant, and gives the wires that it left changed.
  std::span<const Wire> settle();

  /// Its value when the last instant was over.
  [[nodiscard]] Logic value(Wire wire) const { return gates_[wire].settled; }
  [[nodiscard]] std::vector<Logic> values(std::span<const Wire> wires) const;
  [[nodiscard]] bool is_switching(Wire wire) const { return gates_[wire].is_due(); }
  /// The number of the event in which it last changed; 0 if it never has.
  [[nodiscard]] std::uint64_t last_change(Wire wire) const { return gates_[wire].last_change; }
  /// Adds to `state` the wire's value, and its coming changes with their times from now.
  void describe(Wire wire, std::vector<Tick>& state) const;
  /// Whether the tick has made a random delay above 0 into none.
  [[nodiscard]] bool lost_a_delay() const { return lost_a_delay_; }

 private:
  /// One cache line. It is on the schedule for its next change.
  struct alignas(64) Gate : Schedule::Change {
    Tick delay = 0;  // Or `drawn_each_time`.
    std::uint64_t last_change = 0;
    InputCounts inputs{};
    GateType type = GateType::input;
    Logic value = Logic::unknown;
    Logic settled = Logic::unknown;
    Logic arriving = Logic::unknown;  // What that change brings.
    Logic target = Logic::unknown;    // Its value after all the changes on their way.
    bool is_stirred = false;
    bool is_touched = false;
  };

  /// With transport delay, a change that waits behind the one on the schedule.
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

  /// Gates, each at most once. Whether one is new is hard to foresee, so adding does not branch.
  struct GateList {
    void add(Gate& gate, bool is_new) {
      room[size] = &gate;
      size += is_new ? 1 : 0;
    }
    /// Empties the list. What it held may be added again, while it is gone through.
    std::span<Gate*> take() { return {room.data(), std::exchange(size, 0)}; }

    std::vector<Gate*> room;  // For one more than there are gates.
    std::size_t size = 0;
  };

  void change(Gate& gate, Logic value);
  void evaluate_all(GateList& gates);
  void aim(Gate& gate);
  void queue(Gate& gate, Tick time);
  void send_next(Gate& gate);
  Tick draw_delay(expression::Evaluator& draw, GateType type);

  const Plan& plan_;
  const Netlist& netlist_;
  EventCalendar& calendar_;
  std::vector<Gate> gates_;
  Schedule schedule_;
  std::uint64_t events_ = 0;
  bool has_prompt_gates_ = false;  // Combinational ones with no delay.
  GateList stirred_;               // Their inputs have changed.
  GateList delayed_;               // Likewise, but they wait for the last round.
  GateList touched_;               // They have changed in this instant.
  std::vector<Wire> changed_;
  std::array<expression::Evaluator, timed_types> jitter_;
  std::vector<Line> lines_;
  detail::Pool<Transit> transits_;
  std::size_t in_transit_ = 0;
  bool lost_a_delay_ = false;
};

}  // namespace saltus::circuit
