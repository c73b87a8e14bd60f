#include "modelling/film_data.hpp"

#include <fmt/format.h>

#include <bit>
#include <cmath>

#include "base/text.hpp"

namespace saltus::film {

void Tape::put(std::uint64_t six_bits) {
  constexpr std::string_view digits =
      "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_";
  text_ += digits[six_bits & 63U];
  if (bytes_ != nullptr) ++*bytes_;
}

// The lowest bits come first, and a sixth bit says that more follow.
void Tape::whole(std::uint64_t value) {
  for (; value >= 32; value >>= 5U) put(value | 32U);
  put(value);
}

// A 0 announces all 64 bits. Whole numbers follow it in the order 0, -1, 1, -2, 2.
void Tape::number(double value) {
  if (value == std::floor(value) && std::abs(value) < 0x1p50) {
    return whole(static_cast<std::uint64_t>(value < 0 ? -2 * value : 2 * value + 1));
  }
  whole(0);
  const auto bits = std::bit_cast<std::uint64_t>(value);
  for (unsigned shift = 0; shift < 64; shift += 6) put(bits >> shift);
}

Data::Data(double number) {
  if (std::isfinite(number)) json_ = fmt::format("{}", number);
}

Data::Data(std::string_view text) : json_("\"") {
  for (const char character : printable(text)) {
    if (std::string_view("\"\\<>&").find(character) == std::string_view::npos) {
      json_ += character;
    } else {
      json_ += fmt::format("\\u{:04x}", static_cast<int>(character));
    }
  }
  json_ += '"';
}

Data Data::object(Members members) {
  Data data;
  data.json_ = "{";
  for (const auto& [key, value] : members) {
    data.append(Data(key).json_ + ':');
    data.json_ += value.json_;
  }
  data.json_ += '}';
  return data;
}

void Data::append(std::string_view item) {
  if (json_.size() > 1) json_ += ',';
  json_ += item;
}

}  // namespace saltus::film
