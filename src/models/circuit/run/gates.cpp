#include "models/circuit/run/gates.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

#include "base/text.hpp"

namespace saltus::circuit {
namespace {

constexpr std::size_t max_in_transit = 20'000'000;

}  // namespace

Gates::Gates(const Plan& plan, const Replication& replication, EventCalendar& calendar)
    : plan_(plan),
      netlist_(*plan.netlist),
      calendar_(calendar),
      gates_(netlist_.size()),
      schedule_(calendar),
      changed_(netlist_.size()),
      lines_(plan.transport ? netlist_.size() : 0) {
  const auto evaluator = [&](GateType type, const std::string& stream) {
    return expression::Evaluator(plan.delays[index(type)].expression, replication.seed,
                                 replication.number, replication.antithetic, stream);
  };
  std::array<Tick, timed_types> delays{};
  for (std::size_t type = 0; type < timed_types; ++type) {
    const auto fixed = plan.delays[type].expression.constant();
    delays[type] = fixed ? plan.ticks.nearest(*fixed) : drawn_each_time;
    if (fixed || !plan.jitter) continue;
    jitter_[type] = evaluator(GateType(type), fmt::format("jitter/{}", name(GateType(type))));
  }
  for (Wire wire = 0; wire < netlist_.size(); ++wire) {
    Gate& gate = gates_[wire];
    gate.type = netlist_.types[wire];
    gate.inputs = {0, 0, static_cast<std::uint32_t>(netlist_.sources[wire].size())};
    if (is_timed(gate.type)) gate.delay = delays[index(gate.type)];
    if (gate.delay != drawn_each_time || plan.jitter) continue;
    expression::Evaluator draw = evaluator(gate.type, "delay/" + netlist_.names[wire]);
    gate.delay = draw_delay(draw, gate.type);
  }
  has_prompt_gates_ = std::ranges::any_of(
      gates_, [](const Gate& gate) { return is_combinational(gate.type) && gate.delay == 0; });
  for (GateList* list : {&stirred_, &delayed_, &touched_}) list->room.resize(gates_.size() + 1);
}

Tick Gates::draw_delay(expression::Evaluator& draw, GateType type) {
  const double delay = draw();
  if (!(delay >= 0)) [[unlikely]] {
    throw std::runtime_error(
        fmt::format("{}: at {}, the delay of {} came out as {}, but it must be 0 or more",
                    plan_.delays[index(type)].expression.location().to_string(),
                    plan_.describe_time(plan_.ticks.time(calendar_.now())), name(type), delay));
  }
  const Tick ticks = plan_.ticks.nearest(delay);
  if (ticks == 0 && delay > 0) lost_a_delay_ = true;
  return ticks;
}

inline void Gates::change(Gate& gate, Logic value) {
  const auto before = static_cast<std::size_t>(std::exchange(gate.value, value));
  gate.last_change = events_;
  touched_.add(gate, !std::exchange(gate.is_touched, true));
  for (const Wire wire : netlist_.readers[wire_of(gate)]) {
    Gate& reader = gates_[wire];
    --reader.inputs[before];
    ++reader.inputs[static_cast<std::size_t>(value)];
    stirred_.add(reader, !std::exchange(reader.is_stirred, true));
  }
}

void Gates::set(Wire wire, Logic value) {
  gates_[wire].target = value;
  change(gates_[wire], value);
}

void Gates::arrive(detail::Timer& timer, std::uint64_t most) {
  schedule_.fire(timer, most, [this](Schedule::Change& due) {
    Gate& gate = static_cast<Gate&>(due);
    ++events_;
    change(gate, gate.arriving);
    if (plan_.transport) send_next(gate);
  });
}

/// Sets the gate's output on its way to its target, which has just changed.
inline void Gates::aim(Gate& gate) {
  if (gate.is_due() && !plan_.transport) {
    schedule_.cancel(gate);
    if (gate.target == gate.value) return;
  }
  const Tick time = calendar_.now() + (gate.delay != drawn_each_time
                                           ? gate.delay
                                           : draw_delay(jitter_[index(gate.type)], gate.type));
  if (gate.is_due()) {
    queue(gate, time);
  } else {
    gate.arriving = gate.target;
    schedule_.add(gate, time, gate.type);
  }
}

void Gates::queue(Gate& gate, Tick time) {
  if (++in_transit_ > max_in_transit) {
    throw std::runtime_error(fmt::format(
        "{}: at {}, more than {} changes are on their way through gates such as {}; with transport "
        "delay, a slow gate holds every pulse that a fast one gives it",
        netlist_.locate(wire_of(gate)).to_string(),
        plan_.describe_time(plan_.ticks.time(calendar_.now())), max_in_transit,
        quote(netlist_.names[wire_of(gate)])));
  }
  Line& line = lines_[wire_of(gate)];
  Transit* transit = transits_.take();
  *transit = {nullptr, time, gate.target};
  (line.first != nullptr ? line.last->next : line.first) = transit;
  line.last = transit;
}

void Gates::send_next(Gate& gate) {
  Line& line = lines_[wire_of(gate)];
  Transit* transit = line.first;
  if (transit == nullptr) return;
  line.first = transit->next;
  gate.arriving = transit->value;
  // With jitter it may have caught up with the change before it, but it cannot pass.
  schedule_.add(gate, std::max(transit->time, calendar_.now()), gate.type);
  transits_.give_back(transit);
  --in_transit_;
}

bool Gates::clock() {
  bool is_new = false;
  for (const Wire wire : netlist_.flip_flops) {
    const Logic data = value(netlist_.sources[wire].front());
    if (std::exchange(gates_[wire].target, data) == data) continue;
    aim(gates_[wire]);
    is_new = true;
  }
  return is_new;
}

void Gates::evaluate_all(GateList& gates) {
  // Those whose result is new are picked out first, again without a branch.
  for (Gate* gate : gates.take()) {
    gate->is_stirred = false;
    const Logic result = evaluate(gate->type, gate->inputs);
    gates.add(*gate, std::exchange(gate->target, result) != result);
  }
  const std::span<Gate*> moving = gates.take();
  // Gates of a type share their stream, so they draw in an order that no list in the model decides.
  if (plan_.jitter) std::ranges::sort(moving, {}, [&](const Gate* gate) { return wire_of(*gate); });
  for (Gate* gate : moving) aim(*gate);
}

bool Gates::respond() {
  if (has_prompt_gates_) {
    for (Gate* gate : stirred_.take()) (gate->delay == 0 ? stirred_ : delayed_).add(*gate, true);
    evaluate_all(stirred_);
    if (calendar_.anything_due()) return false;
  }
  evaluate_all(has_prompt_gates_ ? delayed_ : stirred_);
  return !calendar_.anything_due();
}

std::span<const Wire> Gates::settle() {
  std::size_t count = 0;
  for (Gate* gate : touched_.take()) {
    changed_[count] = wire_of(*gate);
    count += std::exchange(gate->settled, gate->value) != gate->value ? 1 : 0;
    gate->is_touched = false;
  }
  return std::span(changed_).first(count);
}

std::vector<Logic> Gates::values(std::span<const Wire> wires) const {
  std::vector<Logic> bits;
  bits.reserve(wires.size());
  for (const Wire wire : wires) bits.push_back(value(wire));
  return bits;
}

void Gates::describe(Wire wire, std::vector<Tick>& state) const {
  // Values are written below 0, so that none can be taken for a time.
  const Gate& gate = gates_[wire];
  state.push_back(-1 - static_cast<Tick>(gate.value));
  const auto add = [&](Tick time, Logic value) {
    state.push_back(time - calendar_.now());
    state.push_back(-1 - static_cast<Tick>(value));
  };
  if (gate.is_due()) add(gate.time, gate.arriving);
  if (lines_.empty()) return;
  for (const Transit* transit = lines_[wire].first; transit != nullptr; transit = transit->next) {
    add(transit->time, transit->value);
  }
}

}  // namespace saltus::circuit
