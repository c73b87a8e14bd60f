#include "models/circuit/netlist.hpp"

#include <algorithm>
#include <numeric>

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

/// Tarjan's strongly connected components (1972), with a stack of its own for deep circuits.
class LoopFinder {
 public:
  explicit LoopFinder(Netlist& netlist)
      : netlist_(netlist), lowest_(netlist.size(), unseen), depths_(netlist.size()) {}

  void search_from(Wire root) {
    if (lowest_[root] == unseen) enter(root);
    while (!path_.empty()) {
      Visit& visit = path_.back();
      const std::span<const Wire> sources = followed(netlist_, visit.wire);
      if (visit.done == sources.size()) {
        if (lowest_[visit.wire] == visit.height) close_component(visit.height);
        path_.pop_back();
      } else if (const Wire source = sources[visit.done]; lowest_[source] == unseen) {
        enter(source);
      } else {
        lowest_[visit.wire] = std::min(lowest_[visit.wire], lowest_[source]);
        ++visit.done;
      }
    }
  }

 private:
  static constexpr std::uint32_t unseen = 0;

  struct Visit {
    Wire wire;
    std::uint32_t height;  // Its place in open_, from 1.
    std::uint32_t done = 0;
  };

  void enter(Wire wire) {
    open_.push_back(wire);
    lowest_[wire] = static_cast<std::uint32_t>(open_.size());
    path_.push_back({wire, lowest_[wire]});
  }

  void close_component(std::uint32_t height) {
    const std::span<const Wire> members = std::span(open_).subspan(height - 1);
    std::size_t depth = 0;
    bool is_loop = false;
    for (const Wire member : members) {
      for (const Wire source : followed(netlist_, member)) {
        depth = std::max(depth, depths_[source]);
        is_loop = is_loop || source == members.front();
      }
    }
    if (is_combinational(netlist_.types[members.front()])) depth += members.size();
    netlist_.depth = std::max(netlist_.depth, depth);
    for (const Wire member : members) {
      lowest_[member] = none;
      depths_[member] = depth;
      netlist_.order.push_back(member);
      if (!is_loop) continue;
      netlist_.loop_of[member] = static_cast<std::uint32_t>(netlist_.loops.size());
      netlist_.loops.wires.push_back(member);
    }
    if (is_loop) netlist_.loops.end_list();
    open_.resize(height - 1);
  }

  Netlist& netlist_;
  std::vector<std::uint32_t>
      lowest_;  // The least height that each wire reaches; `none` once closed.
  std::vector<std::size_t> depths_;
  std::vector<Wire> open_;
  std::vector<Visit> path_;
};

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
  LoopFinder finder(netlist);
  for (Wire wire = 0; wire < netlist.size(); ++wire) {
    finder.search_from(wire);
    if (netlist.types[wire] == GateType::flip_flop) netlist.flip_flops.push_back(wire);
  }
}

}  // namespace saltus::circuit
