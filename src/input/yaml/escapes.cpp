#include "input/yaml/escapes.hpp"

#include <algorithm>
#include <optional>

#include "base/text.hpp"

namespace saltus::input {
namespace {

constexpr char hidden_backslash = '\x1A';
constexpr std::size_t escape_length = 6;

/// The character that the two escapes at the start of `text` stand for, if they are a pair.
std::optional<char32_t> escaped_pair(std::string_view text, char backslash) {
  const auto unit = [&](std::size_t at) {
    const bool is_escape = text[at] == backslash && text[at + 1] == 'u';
    return is_escape ? parse_utf16_unit(text.substr(at + 2, 4)).value_or(0) : 0;
  };
  if (text.size() < 2 * escape_length) return std::nullopt;
  return join_surrogates(unit(0), unit(escape_length));
}

bool is_double_quoted(std::string_view written) {
  // An anchor or a tag may stand before the quote.
  while (written.starts_with('&') || written.starts_with('!'))
    written = trim(written.substr(std::min(written.find_first_of(" \n"), written.size())));
  return written.starts_with('"');
}

}  // namespace

std::string hide_surrogate_pairs(std::string text) {
  for (std::size_t at = text.find('\\'); at != std::string::npos; at = text.find('\\', at + 2)) {
    if (escaped_pair(std::string_view(text).substr(at), '\\'))
      text[at] = text[at + escape_length] = hidden_backslash;
  }
  return text;
}

std::string mend_escapes(std::string scalar, std::string_view written) {
  if (!is_double_quoted(written)) {
    std::ranges::replace(scalar, hidden_backslash, '\\');
    return scalar;
  }
  std::string text;
  for (std::size_t position = 0; position < scalar.size();) {
    const std::size_t start = position;
    char32_t character = next_character(scalar, position);
    if (position == start + 1) character = static_cast<unsigned char>(scalar[start]);
    if (const auto pair = escaped_pair(std::string_view(scalar).substr(start), hidden_backslash)) {
      character = *pair;
      position = start + 2 * escape_length;
    }
    append_character(text, character);
  }
  return text;
}

}  // namespace saltus::input
