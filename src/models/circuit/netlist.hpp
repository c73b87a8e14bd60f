#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <limits>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/diagnostics.hpp"
#include "models/circuit/logic.hpp"

namespace saltus::circuit {

/// A wire's number, which also stands for what drives it.
using Wire = std::uint32_t;
inline constexpr std::uint32_t none = std::numeric_limits<std::uint32_t>::max();

/// Lists of wires, laid end to end.
struct WireLists {
  std::vector<std::uint32_t> starts{0};  ///< One more than there are lists.
  std::vector<Wire> wires;

  [[nodiscard]] std::size_t size() const { return starts.size() - 1; }
  std::span<const Wire> operator[](std::size_t list) const {
    return {wires.data() + starts[list], wires.data() + starts[list + 1]};
  }
  /// Makes a list of the wires added since the last one.
  void end_list() { starts.push_back(static_cast<std::uint32_t>(wires.size())); }
};

/// The order of wires' names, in which N2 comes before N10.
inline bool comes_before(std::string_view name, std::string_view other) {
  return name.size() != other.size() ? name.size() < other.size() : name < other;
}

/// A circuit in which every wire has one driver. Wires are numbered in order of name, so the order
/// of a file's lines decides nothing in a run.
struct Netlist {
  std::vector<std::string> names;
  std::vector<GateType> types;
  WireLists sources;          ///< What each gate reads.
  std::vector<Wire> inputs;   ///< As listed.
  std::vector<Wire> outputs;  ///< As listed, each once.
  std::function<Location(Wire)> locate;

  // `trace_structure` works out the rest. A flip-flop is no link in a path or a loop.
  std::vector<Wire> flip_flops;
  WireLists readers;        ///< The gates that each wire feeds, once for each of their pins.
  std::vector<Wire> order;  ///< Each wire comes after all that lead to it, but for its own loop.
  WireLists loops;          ///< The largest sets of gates that all lead to one another.
  std::vector<std::uint32_t> loop_of;  ///< A place in `loops`, or `none`.
  std::size_t depth = 0;               ///< No path passes more gates, without passing one twice.

  [[nodiscard]] std::size_t size() const { return names.size(); }
  [[nodiscard]] std::optional<Wire> find(std::string_view name) const;
  /// "did you mean", or "".
  [[nodiscard]] std::string guess(std::string_view name) const;
  /// "'a', 'b' and 'c'", cut short if there are many.
  [[nodiscard]] std::string list(std::span<const Wire> wires) const;
};

void trace_structure(Netlist& netlist);

}  // namespace saltus::circuit
