#include "models/circuit/bits.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

#include "base/text.hpp"

namespace saltus::circuit {
namespace {

constexpr std::size_t exact_bits = 53;
constexpr std::string_view hex_digits = "0123456789abcdef";

char lower_case(char letter) {
  return letter >= 'A' && letter <= 'Z' ? static_cast<char>(letter - 'A' + 'a') : letter;
}

/// 'b' or 'x', or 0 for a text with no such prefix.
char base_letter(std::string_view text) {
  const char letter = text.size() > 1 && text[0] == '0' ? lower_case(text[1]) : '\0';
  return letter == 'b' || letter == 'x' ? letter : '\0';
}

Fault too_wide(std::string_view text, std::size_t width) {
  if (width == 1) return {"a wire is 0, 1 or x, not " + quote(text)};
  return {
      fmt::format("{} does not fit in {} bits", quote(text), width),
      width < 64 ? fmt::format("the largest value is {}", (std::uint64_t{1} << width) - 1) : ""};
}

/// Sets `count` bits from `first` on. False if a 1 falls beyond the last.
bool put(std::uint64_t value, std::size_t count, std::size_t first, std::span<Logic> bits) {
  for (std::size_t bit = 0; bit < count; ++bit) {
    if ((value >> bit & 1U) == 0) continue;
    if (first + bit >= bits.size()) return false;
    bits[first + bit] = Logic::one;
  }
  return true;
}

std::optional<Fault> prefixed_to_bits(std::string_view text, std::span<Logic> bits) {
  const std::size_t step = base_letter(text) == 'b' ? 1 : 4;
  const auto malformed = [&] {
    return Fault{
        fmt::format("{} is not a {} number", quote(text), step == 1 ? "binary" : "hexadecimal"),
        step == 1 ? "its digits are 0, 1 and x" : "its digits are 0 to 9 and A to F"};
  };
  std::size_t next = 0;
  for (std::size_t place = text.size(); place-- > 2;) {
    const char letter = lower_case(text[place]);
    if (letter == '_') continue;
    if (letter == 'x' && step == 1) {
      if (next >= bits.size()) return too_wide(text, bits.size());
      bits[next] = Logic::unknown;
    } else {
      const std::size_t digit = hex_digits.find(letter);
      if (digit >> step != 0) return malformed();
      if (!put(digit, step, next, bits)) return too_wide(text, bits.size());
    }
    next += step;
  }
  return next == 0 ? std::optional(malformed()) : std::nullopt;
}

std::optional<Fault> decimal_to_bits(std::string_view text, std::span<Logic> bits) {
  if (text.starts_with('0') && text.find_first_not_of('0') < text.size() - 1 &&
      text.find_first_not_of("01") == std::string_view::npos) {
    return Fault{quote(text) + " is ambiguous: it may be binary or decimal",
                 "start it with 0b, or leave out the leading zeros"};
  }
  std::vector<std::uint32_t> words;
  for (const char digit : text) {
    auto carry = static_cast<std::uint64_t>(digit - '0');
    for (std::uint32_t& word : words) {
      carry += std::uint64_t{word} * 10;
      word = static_cast<std::uint32_t>(carry);
      carry >>= 32U;
    }
    if (carry == 0) continue;
    if (32 * words.size() >= bits.size()) return too_wide(text, bits.size());
    words.push_back(static_cast<std::uint32_t>(carry));
  }
  for (std::size_t word = 0; word < words.size(); ++word) {
    if (!put(words[word], 32, 32 * word, bits)) return too_wide(text, bits.size());
  }
  return std::nullopt;
}

std::span<const Logic> without_leading_zeros(std::span<const Logic> bits) {
  while (!bits.empty() && bits.back() == Logic::zero) bits = bits.first(bits.size() - 1);
  return bits;
}

/// For at most 64 known bits.
std::uint64_t pack(std::span<const Logic> bits) {
  std::uint64_t value = 0;
  for (std::size_t bit = 0; bit < bits.size(); ++bit) {
    value |= static_cast<std::uint64_t>(bits[bit]) << bit;
  }
  return value;
}

}  // namespace

bool is_literal(std::string_view text) {
  return text == "x" || text == "X" || base_letter(text) != '\0' ||
         (!text.empty() && std::ranges::all_of(text, is_digit));
}

std::optional<Fault> literal_to_bits(std::string_view text, std::span<Logic> bits) {
  const bool is_unknown = !is_digit(text.front());
  std::ranges::fill(bits, is_unknown ? Logic::unknown : Logic::zero);
  if (is_unknown) return std::nullopt;
  return base_letter(text) != '\0' ? prefixed_to_bits(text, bits) : decimal_to_bits(text, bits);
}

std::optional<Fault> number_to_bits(double number, std::span<Logic> bits) {
  const auto text = [&] { return fmt::format("{}", number); };
  if (!(number >= 0) || number != std::floor(number)) {
    if (bits.size() == 1) return too_wide(text(), 1);
    return Fault{"a bus holds a whole number of 0 or more, not " + text()};
  }
  if (number >= 0x1p53) {
    if (bits.size() <= exact_bits) return too_wide(text(), bits.size());
    return Fault{"a value of 2^53 or more may have been rounded, and this is about " + text(),
                 "write it out in plain digits, or as 0xFF or 0b1010 is written"};
  }
  std::ranges::fill(bits, Logic::zero);
  if (put(static_cast<std::uint64_t>(number), exact_bits, 0, bits)) return std::nullopt;
  return too_wide(text(), bits.size());
}

bool is_known(std::span<const Logic> bits) {
  return std::ranges::find(bits, Logic::unknown) == bits.end();
}

std::optional<double> bits_to_number(std::span<const Logic> bits) {
  bits = without_leading_zeros(bits);
  if (!is_known(bits) || bits.size() > exact_bits) return std::nullopt;
  return static_cast<double>(pack(bits));
}

std::string bits_to_text(std::span<const Logic> bits) {
  if (!is_known(bits)) return "x";
  bits = without_leading_zeros(bits);
  if (bits.size() <= 64) return std::to_string(pack(bits));
  std::string text = "0x";
  for (std::size_t digit = (bits.size() + 3) / 4; digit-- > 0;) {
    const auto rest = bits.subspan(4 * digit);
    text += hex_digits[pack(rest.first(std::min<std::size_t>(rest.size(), 4)))];
  }
  return text;
}

}  // namespace saltus::circuit
