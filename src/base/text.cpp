#include "base/text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cstdint>
#include <numeric>

namespace saltus {
namespace {

constexpr char32_t replacement_character = 0xFFFD;

struct Accent {
  char32_t mark;
  std::string_view letters;
  std::u32string_view accented;
};

constexpr std::array<Accent, 13> accents{{
    {0x300, "AEIOUaeiou", U"ÀÈÌÒÙàèìòù"},
    {0x301, "ACEILNORSUYZaceilnorsuyz", U"ÁĆÉÍĹŃÓŔŚÚÝŹáćéíĺńóŕśúýź"},
    {0x302, "ACEGHIJOSUWYaceghijosuwy", U"ÂĈÊĜĤÎĴÔŜÛŴŶâĉêĝĥîĵôŝûŵŷ"},
    {0x303, "AINOUainou", U"ÃĨÑÕŨãĩñõũ"},
    {0x304, "AEIOUaeiou", U"ĀĒĪŌŪāēīōū"},
    {0x306, "AEGIOUaegiou", U"ĂĔĞĬŎŬăĕğĭŏŭ"},
    {0x307, "CEGIZcegz", U"ĊĖĠİŻċėġż"},
    {0x308, "AEIOUYaeiouy", U"ÄËÏÖÜŸäëïöüÿ"},
    {0x30A, "AUau", U"ÅŮåů"},
    {0x30B, "OUou", U"ŐŰőű"},
    {0x30C, "CDELNRSTZcdelnrstz", U"ČĎĚĽŇŘŠŤŽčďěľňřšťž"},
    {0x327, "CGKLNRSTcgklnrst", U"ÇĢĶĻŅŖŞŢçģķļņŗşţ"},
    {0x328, "AEIUaeiu", U"ĄĘĮŲąęįų"},
}};

char32_t plain_lower_case(char32_t character) {
  if (character >= 0xC0) {
    for (const Accent& accent : accents) {
      const std::size_t index = accent.accented.find(character);
      if (index != std::u32string_view::npos)
        character = static_cast<char32_t>(accent.letters[index]);
    }
  }
  const auto within = [&](char32_t low, char32_t high) {
    return character >= low && character <= high;
  };
  if (within('A', 'Z') || within(U'À', U'Þ') || within(U'Α', U'Ω') || within(U'А', U'Я')) {
    return character + 32;
  }
  if (within(U'Ѐ', U'Џ')) return character + 80;
  return character == U'Ł' || character == U'Œ' ? character + 1 : character;
}

bool is_unprintable(char32_t character) {
  return character < 0x20 || (character >= 0x7F && character < 0xA0) ||
         (character >= 0x2028 && character <= 0x202E) ||
         (character >= 0x2066 && character <= 0x2069);
}

/// Edits from one word to the other, where swapping two neighbours is one edit.
std::size_t edit_distance(std::string_view from, std::string_view to) {
  std::vector<std::size_t> older(to.size() + 1);
  std::vector<std::size_t> old(to.size() + 1);
  std::vector<std::size_t> row(to.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (std::size_t i = 1; i <= from.size(); ++i) {
    older.swap(old);
    old.swap(row);
    row[0] = i;
    for (std::size_t j = 1; j <= to.size(); ++j) {
      const std::size_t change = from[i - 1] == to[j - 1] ? 0 : 1;
      row[j] = std::min({old[j] + 1, row[j - 1] + 1, old[j - 1] + change});
      if (i > 1 && j > 1 && from[i - 1] == to[j - 2] && from[i - 2] == to[j - 1]) {
        row[j] = std::min(row[j], older[j - 2] + 1);
      }
    }
  }
  return row.back();
}

/// How unlike two folded words are: 0 if equal, SIZE_MAX if too far apart to suggest.
std::size_t unlikeness(std::string_view word, std::string_view candidate) {
  const std::size_t shorter = std::min(word.size(), candidate.size());
  const std::size_t longer = std::max(word.size(), candidate.size());
  if (longer > 100) return SIZE_MAX;
  const std::size_t distance = edit_distance(word, candidate);
  if (distance <= longer / 3) return distance;
  const bool one_holds_other = word.find(candidate) != std::string_view::npos ||
                               candidate.find(word) != std::string_view::npos;
  return shorter >= 3 && one_holds_other ? 100 + distance : SIZE_MAX;
}

bool is_continuation(char byte) { return (static_cast<unsigned char>(byte) & 0xC0U) == 0x80; }

}  // namespace

char32_t next_character(std::string_view text, std::size_t& position) {
  const auto lead = static_cast<unsigned char>(text[position++]);
  if (lead < 0x80) return lead;
  const std::size_t extra = lead >= 0xF0 ? 3 : (lead >= 0xE0 ? 2 : 1);
  if (lead < 0xC2 || lead > 0xF4 || position + extra > text.size()) return replacement_character;
  char32_t character = lead & (0x3FU >> extra);
  for (const char byte : text.substr(position, extra)) {
    if (!is_continuation(byte)) return replacement_character;
    character = (character << 6U) | (static_cast<unsigned char>(byte) & 0x3FU);
  }
  constexpr std::array<char32_t, 4> lowest{0, 0x80, 0x800, 0x10000};
  if (character < lowest[extra] || character > 0x10FFFF ||
      (character >= 0xD800 && character < 0xE000)) {
    return replacement_character;
  }
  position += extra;
  return character;
}

void append_character(std::string& text, char32_t character) {
  if (character < 0x80) {
    text += static_cast<char>(character);
    return;
  }
  unsigned extra = character >= 0x10000 ? 3 : (character >= 0x800 ? 2 : 1);
  text += static_cast<char>((0xFF80U >> extra) | (character >> (6 * extra)));
  while (extra-- > 0) text += static_cast<char>(0x80U | ((character >> (6 * extra)) & 0x3FU));
}

std::optional<char32_t> parse_utf16_unit(std::string_view digits) {
  std::uint32_t unit = 0;
  const char* end = digits.data() + digits.size();
  if (digits.size() != 4 ||
      std::from_chars(digits.data(), digits.data() + digits.size(), unit, 16).ptr != end)
    return std::nullopt;
  return static_cast<char32_t>(unit);
}

std::optional<char32_t> join_surrogates(char32_t high, char32_t low) {
  if (high < 0xD800 || high >= 0xDC00 || low < 0xDC00 || low >= 0xE000) return std::nullopt;
  return static_cast<char32_t>(0x10000 + (high - 0xD800) * 0x400 + (low - 0xDC00));
}

char32_t compose(char32_t letter, char32_t accent) {
  if (letter >= 0x80 || accent < 0x300) return 0;
  for (const Accent& known : accents) {
    const std::size_t index = known.letters.find(static_cast<char>(letter));
    if (known.mark == accent && index != std::string_view::npos) return known.accented[index];
  }
  return 0;
}

bool is_space(char32_t character) {
  return character == ' ' || character == '\t' || character == '\n' || character == 0xA0 ||
         (character >= 0x2000 && character <= 0x200B) || character == 0x202F ||
         character == 0x3000 || character == 0xFEFF;
}

bool is_letter(char32_t character) {
  if (character < 0x80) return is_ascii_letter(static_cast<char>(character)) || character == '_';
  if (character < 0xC0) return character == U'µ';
  const bool is_symbol = character == U'×' || character == U'÷' ||
                         (character >= 0x2000 && character < 0x3040) ||
                         (character >= 0xFE00 && character < 0x20000);
  return !is_symbol;
}

std::size_t identifier_length(std::string_view text) {
  std::size_t length = 0;
  for (std::size_t next = 0; next < text.size(); length = next) {
    const bool is_later_digit = next > 0 && is_digit(text[next]);
    if (!is_letter(next_character(text, next)) && !is_later_digit) break;
  }
  return length;
}

std::size_t character_count(std::string_view text) {
  return text.size() - static_cast<std::size_t>(std::ranges::count_if(text, is_continuation));
}

std::string printable(std::string_view text) {
  std::string safe;
  for (std::size_t position = 0; position < text.size();) {
    char32_t character = next_character(text, position);
    if (character == '\t' || character == '\n') character = ' ';
    append_character(safe, is_unprintable(character) ? replacement_character : character);
  }
  return safe;
}

std::string quote(std::string_view text) {
  std::size_t end = 0;
  for (int shown = 0; shown < 80 && end < text.size(); ++shown) next_character(text, end);
  return fmt::format("'{}{}'", printable(text.substr(0, end)), end < text.size() ? "..." : "");
}

std::string_view trim(std::string_view text) {
  const auto is_visible = [](char byte) { return byte > ' ' && byte < '\x7F'; };
  while (!text.empty() && !is_visible(text.front())) {
    std::size_t next = 0;
    if (!is_space(next_character(text, next))) break;
    text.remove_prefix(next);
  }
  while (!text.empty() && !is_visible(text.back())) {
    std::size_t last = text.size() - 1;
    while (last > 0 && is_continuation(text[last])) --last;
    std::size_t next = last;
    if (!is_space(next_character(text, next)) || next != text.size()) break;
    text = text.substr(0, last);
  }
  return text;
}

std::string fold(std::string_view text) {
  text = trim(text);
  std::string key;
  for (std::size_t position = 0; position < text.size();) {
    const char32_t character = next_character(text, position);
    if (is_space(character) || character == '_') {
      if (!key.ends_with('_')) key += '_';
    } else if (character == U'’') {
      key += '\'';
    } else if (character < 0x300 || character > 0x36F) {
      append_character(key, plain_lower_case(character));
    }
  }
  return key;
}

std::string list_words(const std::vector<std::string>& words, std::string_view last_joint) {
  const std::size_t shown = std::min<std::size_t>(words.size(), 24);
  std::string list;
  for (std::size_t i = 0; i < shown; ++i) {
    if (i > 0) list += i + 1 == words.size() ? fmt::format(" {} ", last_joint) : ", ";
    list += printable(std::string_view(words[i]).substr(0, 100));
  }
  return shown < words.size() ? list + ", ..." : list;
}

std::string nearest(std::string_view word, const std::vector<std::string>& candidates) {
  const std::string key = fold(word);
  std::size_t least = SIZE_MAX;
  std::string best;
  for (const std::string& candidate : candidates) {
    const std::size_t distance = unlikeness(key, fold(candidate));
    if (distance < least && candidate != word) {
      least = distance;
      best = candidate;
    }
  }
  return best;
}

std::string did_you_mean(std::string_view word, const std::vector<std::string>& candidates) {
  const std::string best = nearest(word, candidates);
  return best.empty() ? best : "did you mean " + quote(best) + "?";
}

std::string suggest(std::string_view word, const std::vector<std::string>& candidates) {
  std::string fix = did_you_mean(word, candidates);
  if (fix.empty() && !candidates.empty()) fix = "expected " + list_words(candidates);
  return fix;
}

}  // namespace saltus
