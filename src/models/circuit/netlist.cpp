#include "models/circuit/netlist.hpp"

#include <algorithm>
#include <numeric>

#include "base/graph.hpp"
#include "base/text.hpp"

namespace saltus::circuit {
namespace {

/// Among more names than this, a guess is slow and seldom right.
constexpr std::size_t max_names_to_guess_from = 20'000;

std::span<const Wire> followed(const Netlist& netlist, Wire wire) {
  return is_combinational(netlist.types[wire]) ? netlist.sources[wire] : std::span<const Wire>();
}

void find_readers(Netlist& netlist) {
  std::vector<std::uint32_t>& starts = netlist.readers.starts;
  starts.assign(netlist.size() + 1, 0);
  for (Wire gate = 0; gate < netlist.size(); ++gate) {
    for (const Wire source : followed(netlist, gate)) ++starts[source + 1];
  }
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  netlist.readers.wires.resize(starts.back());
  std::vector<std::uint32_t> next = starts;
  for (Wire gate = 0; gate < netlist.size(); ++gate) {
    for (const Wire source : followed(netlist, gate)) netlist.readers.wires[next[source]++] = gate;
  }
}

/// Takes a set of wires that all lead to one another, after all that lead to them.
void add_component(Netlist& netlist, std::span<const Wire> members,
                   std::vector<std::size_t>& depths) {
  std::size_t depth = 0;
  bool is_loop = false;
  for (const Wire member : members) {
    for (const Wire source : followed(netlist, member)) {
      depth = std::max(depth, depths[source]);
      is_loop = is_loop || source == members.front();
    }
  }
  if (is_combinational(netlist.types[members.front()])) depth += members.size();
  netlist.depth = std::max(netlist.depth, depth);
  for (const Wire member : members) {
    depths[member] = depth;
    netlist.order.push_back(member);
    if (!is_loop) continue;
    netlist.loop_of[member] = static_cast<std::uint32_t>(netlist.loops.size());
    netlist.loops.wires.push_back(member);
  }
  if (is_loop) netlist.loops.end_list();
}

}  // namespace

std::optional<Wire> Netlist::find(std::string_view name) const {
  const auto found = std::lower_bound(names.begin(), names.end(), name, comes_before);
  if (found == names.end() || *found != name) return std::nullopt;
  return static_cast<Wire>(found - names.begin());
}

std::string Netlist::guess(std::string_view name) const {
  return size() <= max_names_to_guess_from ? did_you_mean(name, names) : "";
}

std::string Netlist::list(std::span<const Wire> wires) const {
  std::vector<std::string> words;
  for (const Wire wire : wires) words.push_back(quote(names[wire]));
  return list_words(words, "and");
}

void trace_structure(Netlist& netlist) {
  find_readers(netlist);
  netlist.loop_of.assign(netlist.size(), none);
  std::vector<std::size_t> depths(netlist.size());
  graph::for_each_component(
      netlist.size(), [&](Wire wire) { return followed(netlist, wire); },
      [&](std::span<const Wire> members) { add_component(netlist, members, depths); });
  for (Wire wire = 0; wire < netlist.size(); ++wire) {
    if (netlist.types[wire] == GateType::flip_flop) netlist.flip_flops.push_back(wire);
  }
}

}  // namespace saltus::circuit
