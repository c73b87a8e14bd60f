#include "models/circuit/logic.hpp"

#include <algorithm>

namespace saltus::circuit {
namespace {

constexpr std::array<std::string_view, 12> type_names{"AND", "NAND", "OR",  "NOR", "XOR", "XNOR",
                                                      "BUF", "NOT",  "DFF", "GND", "VDD", "INPUT"};

bool spells(std::string_view word, std::string_view capitals) {
  return std::ranges::equal(word, capitals, [](char letter, char capital) {
    return letter == capital || letter == capital - 'A' + 'a';
  });
}

}  // namespace

std::string_view name(GateType type) { return type_names[index(type)]; }

std::vector<std::string> timed_type_names() {
  return {type_names.begin(), type_names.begin() + timed_types};
}

std::optional<GateType> parse_gate_type(std::string_view word) {
  for (std::size_t type = 0; type < type_names.size(); ++type) {
    if (spells(word, type_names[type])) return static_cast<GateType>(type);
  }
  if (spells(word, "BUFF")) return GateType::buffer;
  if (spells(word, "INV")) return GateType::inverter;
  return std::nullopt;
}

}  // namespace saltus::circuit
