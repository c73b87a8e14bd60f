#include "models/circuit/run/lanes.hpp"

#include <algorithm>
#include <utility>

#include "models/circuit/bits.hpp"

namespace saltus::circuit {
namespace {

/// A circuit with no more wires than this is shown whole, down to the bits of its buses. One with
/// no more flip-flops shows those.
constexpr std::size_t max_wires_shown_whole = 16;

}  // namespace

std::vector<LanePlan> plan_lanes(const Plan& plan) {
  std::vector<LanePlan> lanes;
  const Netlist& netlist = *plan.netlist;
  const bool is_small = netlist.size() <= max_wires_shown_whole;
  std::vector<bool> is_output(netlist.size());
  for (const Wire wire : netlist.outputs) is_output[wire] = true;
  const auto group_of = [&](std::span<const Wire> wires) -> std::string_view {
    const auto is_input = [&](Wire wire) { return netlist.types[wire] == GateType::input; };
    if (std::ranges::all_of(wires, is_input)) return "Inputs";
    return std::ranges::all_of(wires, [&](Wire wire) { return is_output[wire]; }) ? "Outputs"
                                                                                  : "Inside";
  };
  std::vector<bool> is_shown(netlist.size());
  const auto add_group = [&](std::string_view group, std::span<const Wire> wires) {
    for (const Bus& bus : plan.buses) {
      if (group_of(bus.wires) != group) continue;
      lanes.push_back({group, bus.name, bus.wires});
      for (const Wire wire : bus.wires) is_shown[wire] = !is_small;
    }
    for (const Wire& wire : wires) {
      if (!is_shown[wire] && group_of({&wire, 1}) == group)
        lanes.push_back({group, netlist.names[wire], {&wire, 1}});
    }
  };
  if (plan.clock_period > 0) lanes.push_back({"Inputs", plan.clock_name, {}});
  add_group("Inputs", netlist.inputs);
  const std::span<const Wire> inside = is_small ? netlist.order : netlist.flip_flops;
  add_group("Inside", inside.first(inside.size() <= max_wires_shown_whole ? inside.size() : 0));
  add_group("Outputs", netlist.outputs);
  return lanes;
}

Lanes::Lanes(const Plan& plan, Recorder& recorder)
    : recorder_(recorder), lanes_of_(plan.netlist->size()) {
  for (const LanePlan& lane : plan_lanes(plan)) {
    for (const Wire wire : lane.wires) lanes_of_[wire].push_back(lanes_.size());
    lanes_.push_back({lane});
    // An empty span, so that the lanes appear in this order, and not as they first change.
    recorder_.trace({lane.group, lane.label, true}, {0, 0, "x"});
  }
}

void Lanes::show(Lane& lane, double time, std::string state) {
  if (state == lane.state) return;
  if (time > lane.since && recorder_.traces(lane.since)) {
    recorder_.trace({lane.group, lane.label, true}, {lane.since, time, std::move(lane.state)});
  }
  lane.state = std::move(state);
  lane.since = time;
}

void Lanes::observe(double time, std::span<const Wire> changed, const Gates& gates) {
  // From here on each lane keeps its state until `finish`, which is past the timeline's end.
  is_full_ = is_full_ || !recorder_.traces(time);
  if (is_full_) return;
  stale_.clear();
  for (const Wire wire : changed) {
    stale_.insert(stale_.end(), lanes_of_[wire].begin(), lanes_of_[wire].end());
  }
  std::ranges::sort(stale_);
  stale_.erase(std::unique(stale_.begin(), stale_.end()), stale_.end());
  for (const std::size_t lane : stale_) {
    show(lanes_[lane], time, bits_to_text(gates.values(lanes_[lane].wires)));
  }
}

void Lanes::observe_clock(double time, Logic value) {
  if (!is_full_) show(lanes_.front(), time, std::string(name(value)));
}

void Lanes::finish(double time) {
  for (Lane& lane : lanes_) show(lane, time, "");
}

}  // namespace saltus::circuit
