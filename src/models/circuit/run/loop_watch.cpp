#include "models/circuit/run/loop_watch.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

#include "base/text.hpp"

namespace saltus::circuit {
namespace {

// Where no proof comes, a loop is given up on after so many events, and so many more for each wire.
constexpr std::uint64_t max_at_an_instant = 5'000'000;
constexpr std::uint64_t max_without_settling = 50'000'000;
constexpr std::uint64_t max_for_each_wire = 1000;

constexpr std::uint64_t events_before_first_choice = 16;
constexpr std::size_t max_names_shown = 12;

/// "a -> b -> a", for a cycle given in the direction of its signals.
std::string cycle_text(const Netlist& netlist, const std::vector<Wire>& cycle) {
  std::string text;
  for (std::size_t place = 0; place < std::min(cycle.size(), max_names_shown); ++place) {
    text += printable(netlist.names[cycle[place]]) + " -> ";
  }
  if (cycle.size() > max_names_shown) {
    text += fmt::format("({} more) -> ", cycle.size() - max_names_shown);
  }
  return text + printable(netlist.names[cycle.front()]);
}

}  // namespace

LoopWatch::LoopWatch(const Plan& plan, const Gates& gates, const EventCalendar& calendar)
    : plan_(plan), gates_(gates), calendar_(calendar) {}

void LoopWatch::check_instant() const {
  const std::uint64_t events = gates_.events() - instant_start_;
  if (events < max_at_an_instant || rounds_ < 2 * plan_.netlist->depth) return;
  const Wire wire = latest_of(plan_.netlist->loops.wires);
  if (wire == none || gates_.events() - gates_.last_change(wire) > events / 2) return;
  fail(wire, "oscillates with no delay, so time stands still", "give its gates a delay");
}

void LoopWatch::check_settling() {
  const std::uint64_t events = gates_.events();
  if (first_ == 0) {
    first_ = events;
    next_choice_ = events + events_before_first_choice;
  }
  if (sentinel_ != none && gates_.last_change(sentinel_) != sentinel_change_) compare_states();
  if (events < next_choice_) return;
  const std::uint64_t waited = events - first_;
  const std::uint64_t most = max_without_settling + max_for_each_wire * plan_.netlist->size();
  const Wire wire = waited >= most ? latest_of(plan_.netlist->loops.wires) : none;
  if (wire != none && events - gates_.last_change(wire) < waited / 2) {
    fail(wire, fmt::format("is still switching, {} events after the last stimulus", waited),
         "it seems never to settle; break the loop, or give the run a 'duration'");
  }
  next_choice_ = first_ + (waited < most ? std::min(2 * waited, most) : 2 * waited);
  choose_loop();
}

/// All that comes before the first switching gate in the netlist's order is at rest for good.
void LoopWatch::choose_loop() {
  const Netlist& netlist = *plan_.netlist;
  sentinel_ = none;
  remembered_.clear();
  const auto first =
      std::ranges::find_if(netlist.order, [&](Wire wire) { return gates_.is_switching(wire); });
  if (first == netlist.order.end() || netlist.loop_of[*first] == none) return;
  const std::span<const Wire> loop = netlist.loops[netlist.loop_of[*first]];
  const auto is_jittery = [&](Wire wire) {
    return plan_.jitter && plan_.delays[index(netlist.types[wire])].expression.is_random();
  };
  if (std::ranges::any_of(loop, is_jittery)) return;
  sentinel_ = latest_of(loop);
  if (sentinel_ != none) sentinel_change_ = gates_.last_change(sentinel_);
}

void LoopWatch::compare_states() {
  sentinel_change_ = gates_.last_change(sentinel_);
  // Looking must not cost more than the run does.
  if (gates_.events() - last_look_ < state_.size() / 4) return;
  last_look_ = gates_.events();
  const Netlist& netlist = *plan_.netlist;
  state_.clear();
  for (const Wire wire : netlist.loops[netlist.loop_of[sentinel_]]) gates_.describe(wire, state_);
  if (state_ == remembered_) {
    fail(sentinel_, "oscillates, so the circuit never settles",
         "break the loop, or give the run a 'duration'");
  }
  if (remembered_.empty()) remembered_ = state_;
}

Wire LoopWatch::latest_of(std::span<const Wire> wires) const {
  const auto latest =
      std::ranges::max_element(wires, {}, [&](Wire wire) { return gates_.last_change(wire); });
  return latest != wires.end() && gates_.last_change(*latest) > 0 ? *latest : none;
}

void LoopWatch::fail(Wire start, const std::string& verdict, const std::string& fix) const {
  // Going back from each gate to the input that changed last leads round a cycle that is switching.
  const Netlist& netlist = *plan_.netlist;
  std::vector<Wire> cycle;
  std::vector<bool> is_passed(netlist.size());
  Wire wire = start;
  while (!is_passed[wire]) {
    is_passed[wire] = true;
    cycle.push_back(wire);
    wire = std::ranges::max(netlist.sources[wire], {}, [&](Wire source) {
      return std::pair(netlist.loop_of[source] == netlist.loop_of[start],
                       gates_.last_change(source));
    });
  }
  cycle.erase(cycle.begin(), std::ranges::find(cycle, wire));
  std::ranges::reverse(cycle);
  std::ranges::rotate(cycle, std::ranges::min_element(cycle));
  throw std::runtime_error(fmt::format("{}: at {}, the loop {} {}\n  {}",
                                       netlist.locate(cycle.front()).to_string(),
                                       plan_.describe_time(plan_.ticks.time(calendar_.now())),
                                       cycle_text(netlist, cycle), verdict, fix));
}

}  // namespace saltus::circuit
