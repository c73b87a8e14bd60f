#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

// The values of wires, and what gates make of them.
namespace saltus::circuit {

enum class Logic : std::uint8_t { zero, one, unknown };

/// "0", "1" or "x".
constexpr std::string_view name(Logic value) {
  return std::string_view("01x").substr(static_cast<std::size_t>(value), 1);
}

/// What drives a wire. Among the first eight, each odd one is the inverse of the one before.
enum class GateType : std::uint8_t {
  and_gate,
  nand_gate,
  or_gate,
  nor_gate,
  xor_gate,
  xnor_gate,
  buffer,
  inverter,
  flip_flop,
  ground,
  supply,
  input,
};

/// So many types, from the first, follow their inputs at all times.
inline constexpr std::size_t combinational_types = 8;
/// So many have a delay.
inline constexpr std::size_t timed_types = 9;

constexpr std::size_t index(GateType type) { return static_cast<std::size_t>(type); }
constexpr bool is_combinational(GateType type) { return index(type) < combinational_types; }
constexpr bool is_timed(GateType type) { return index(type) < timed_types; }

/// As a netlist spells it, in capitals.
std::string_view name(GateType type);
std::vector<std::string> timed_type_names();
/// In any letter case, and with the other spellings BUFF and INV.
std::optional<GateType> parse_gate_type(std::string_view word);

/// How many of a gate's inputs are 0, 1 and unknown. With these, its fan-in costs nothing.
using InputCounts = std::array<std::uint32_t, 3>;

/// For each type, its output by four bits: a 0, a 1, an unknown, and an odd number of ones.
inline constexpr auto truth_tables = [] {
  std::array<std::array<Logic, 16>, combinational_types> tables{};
  for (std::size_t type = 0; type < combinational_types; ++type) {
    const bool is_and = type / 2 == 0;
    const bool is_or = type / 2 == 1;
    for (unsigned bits = 0; bits < 16; ++bits) {
      const bool has_zero = (bits & 1U) != 0;
      const bool has_one = (bits & 2U) != 0;
      const bool is_forced = (is_and && has_zero) || (is_or && has_one);
      const bool is_high = is_and ? !has_zero : is_or ? has_one : (bits & 8U) != 0;
      const Logic known = is_high != (type % 2 == 1) ? Logic::one : Logic::zero;
      tables[type][bits] = (bits & 4U) != 0 && !is_forced ? Logic::unknown : known;
    }
  }
  return tables;
}();

/// For a combinational type. A 0 decides an AND and a 1 an OR, whatever else is unknown.
constexpr Logic evaluate(GateType type, const InputCounts& inputs) {
  const auto [zeros, ones, unknowns] = inputs;
  const unsigned bits =
      (zeros > 0 ? 1U : 0U) | (ones > 0 ? 2U : 0U) | (unknowns > 0 ? 4U : 0U) | (ones & 1U) << 3U;
  return truth_tables[index(type)][bits];
}

}  // namespace saltus::circuit
