#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace saltus {

/// The bytes in the alphabet of RFC 4648, padded.
inline std::string base64(std::string_view bytes) {
  constexpr std::string_view digits =
      "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  std::string text;
  for (std::size_t at = 0; at < bytes.size(); at += 3) {
    const std::string_view group = bytes.substr(at, 3);
    std::size_t bits = 0;
    for (const char byte : group) bits = bits << 8U | static_cast<unsigned char>(byte);
    bits <<= 8 * (3 - group.size());
    for (std::size_t digit = 0; digit < 4; ++digit)
      text += digit <= group.size() ? digits[bits >> (18 - 6 * digit) & 63U] : '=';
  }
  return text;
}

}  // namespace saltus
