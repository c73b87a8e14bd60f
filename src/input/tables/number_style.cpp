#include "input/tables/number_style.hpp"

#include <algorithm>
#include <string>

#include "base/text.hpp"

namespace saltus::input {
namespace {

/// Whether a format shows a year, a month or a day of the week. With none, its days are a
/// duration's.
bool shows_calendar(std::string codes) {
  if (codes.find('y') != std::string::npos || codes.find("ddd") != std::string::npos) return true;
  if (const std::size_t half = codes.find("am/pm"); half != std::string::npos) codes.erase(half, 5);
  std::erase_if(codes, [](char code) { return !is_ascii_letter(code); });
  codes.erase(std::unique(codes.begin(), codes.end()), codes.end());
  // An m is minutes after hours or before seconds, and otherwise the month.
  for (std::size_t i = 0; i < codes.size(); ++i) {
    if (codes[i] == 'm' && (i == 0 || codes[i - 1] != 'h') && codes[i + 1] != 's') return true;
  }
  return false;
}

}  // namespace

NumberStyle built_in_style(unsigned id) {
  if ((id >= 18 && id <= 21) || id == 32 || id == 33 || id == 45 || id == 47)
    return NumberStyle::time;
  if (id == 46) return NumberStyle::elapsed;
  const bool is_date = (id >= 14 && id <= 22) || (id >= 27 && id <= 36) || (id >= 50 && id <= 58);
  return is_date ? NumberStyle::date : NumberStyle::plain;
}

NumberStyle custom_style(std::string_view format) {
  std::string code(format);
  for (char& letter : code)
    letter = is_ascii_letter(letter) ? static_cast<char>(letter | ' ') : letter;
  std::string letters;
  for (std::size_t i = 0; i < code.size(); ++i) {
    if (code[i] == '\\' || code[i] == '_' || code[i] == '*') {
      ++i;
    } else if (code[i] == '"' || code[i] == '[') {
      const std::size_t end = std::min(code.find(code[i] == '[' ? ']' : '"', i + 1), code.size());
      if (code[i] == '[' && end > i + 1 && code.find_first_not_of("hms", i + 1) == end)
        return NumberStyle::elapsed;
      i = end;
    } else {
      letters += code[i];
    }
  }
  if (shows_calendar(letters)) return NumberStyle::date;
  return letters.find_first_of("dhs") != std::string::npos ? NumberStyle::time : NumberStyle::plain;
}

}  // namespace saltus::input
