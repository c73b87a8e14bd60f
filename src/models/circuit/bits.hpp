#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "models/circuit/logic.hpp"

// The values of buses, of any width. Bits come least significant first.
namespace saltus::circuit {

/// Why a value cannot be used.
struct Fault {
  std::string cause;
  std::string fix;
};

/// Whether it is `x`, plain digits, or starts as 0b1010 or 0xFF does.
bool is_literal(std::string_view text);

/// Fills `bits` from a text of which `is_literal` holds.
std::optional<Fault> literal_to_bits(std::string_view text, std::span<Logic> bits);

/// Fills `bits`, unless the number is so large that it may have been rounded.
std::optional<Fault> number_to_bits(double number, std::span<Logic> bits);

bool is_known(std::span<const Logic> bits);

/// Nothing if a bit is unknown, or the value is 2^53 or more: from there on, doubles have gaps.
std::optional<double> bits_to_number(std::span<const Logic> bits);

/// "x" if a bit is unknown. Else in decimal, or in hexadecimal if it needs more than 64 bits.
std::string bits_to_text(std::span<const Logic> bits);

}  // namespace saltus::circuit
