#include "base/decode.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "base/encoding.hpp"
#include "base/text.hpp"

namespace saltus {
namespace {

using namespace std::string_view_literals;

/// UTF-16 or UTF-32, by its mark or by the zeros that ASCII characters have in UTF-16; else "".
std::string wide_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF")) return "UTF-16BE";
  const std::string_view sample = bytes.substr(0, 4096);
  std::array<std::size_t, 2> zeros{};
  for (std::size_t i = 0; i < sample.size(); ++i) zeros[i % 2] += sample[i] == '\0' ? 1 : 0;
  if (zeros[1] > 4 * zeros[0] + sample.size() / 16) return "UTF-16LE";
  if (zeros[0] > 4 * zeros[1] + sample.size() / 16) return "UTF-16BE";
  return {};
}

/// Where the next byte that is no part of a UTF-8 character is.
std::size_t find_stray_byte(std::string_view bytes, std::size_t position) {
  while (position < bytes.size()) {
    if (static_cast<unsigned char>(bytes[position]) < 0x80) {
      ++position;
      continue;
    }
    const std::size_t start = position;
    next_character(bytes, position);
    if (position == start + 1) return start;
  }
  return std::string_view::npos;
}

/// For a byte beyond ASCII. A slim system has no converter for this, the commonest code page.
char32_t from_windows_1252(unsigned char byte) {
  constexpr auto unlike_latin_1 = U"€\uFFFD‚ƒ„…†‡ˆ‰Š‹Œ\uFFFDŽ\uFFFD\uFFFD‘’“”•–—˜™š›œ\uFFFDžŸ"sv;
  return byte < 0xA0 ? unlike_latin_1[byte - 0x80U] : byte;
}

/// Reads each stray byte as Windows-1252. That also suits a file pasted together from both kinds.
std::string mend_stray_bytes(std::string bytes) {
  std::size_t stray = find_stray_byte(bytes, 0);
  if (stray == std::string::npos) return bytes;
  std::string text;
  text.reserve(bytes.size() + bytes.size() / 8);
  std::size_t done = 0;
  for (; stray != std::string::npos; stray = find_stray_byte(bytes, done)) {
    text.append(bytes, done, stray - done);
    append_character(text, from_windows_1252(static_cast<unsigned char>(bytes[stray])));
    done = stray + 1;
  }
  text.append(bytes, done);
  return text;
}

void unify_line_ends(std::string& text) {
  std::size_t kept = text.find('\r');
  if (kept == std::string::npos) return;
  for (std::size_t i = kept; i < text.size(); ++i) {
    if (text[i] != '\r') {
      text[kept++] = text[i];
      continue;
    }
    // CR CR LF comes of writing CR LF in text mode on Windows.
    if (text.compare(i, 3, "\r\r\n") == 0) ++i;
    if (text.compare(i, 2, "\r\n") == 0) ++i;
    text[kept++] = '\n';
  }
  text.resize(kept);
}

std::u32string plain_characters(std::string_view line) {
  std::u32string characters;
  for (std::size_t position = 0; position < line.size();) {
    const char32_t character = next_character(line, position);
    if (character == 0x200B || character == 0xFEFF || character == 0xAD) continue;
    if (const char32_t whole = characters.empty() ? 0 : compose(characters.back(), character)) {
      characters.back() = whole;
    } else {
      characters += character != '\t' && is_space(character) ? U' ' : character;
    }
  }
  return characters;
}

/// Straightens only quotes that enclose a whole value: an apostrophe in a name stays as it is.
void straighten_quotes(std::u32string& line) {
  char32_t previous = ':';
  for (std::size_t i = 0; i < line.size(); ++i) {
    const std::u32string_view closers = closing_quotes(line[i]);
    if (!closers.empty() && U":-,[{"sv.find(previous) != std::u32string::npos) {
      std::size_t end = line.find_first_of(closers, i + 1);
      while (end < line.size() - 1 && line[end + 1] >= 'a' && line[end + 1] <= 'z') {
        end = line.find_first_of(closers, end + 1);
      }
      if (end == std::u32string::npos) return;
      line[i] = line[end] = closers.front();
      i = end;
    }
    if (!is_space(line[i])) previous = line[i];
  }
}

void append_tidy_line(std::string& text, std::string_view raw, std::size_t tab_width) {
  if (raw.starts_with("```")) return;  // The fence round a block copied from a web page.
  std::u32string line = plain_characters(raw);
  const std::size_t first = std::min(line.find_first_not_of(U" \t"), line.size());
  if (first + 1 < line.size() && U"–—−•"sv.find(line[first]) != std::u32string::npos &&
      is_space(line[first + 1])) {
    line[first] = '-';
  }
  straighten_quotes(line);
  const std::size_t indented = line.compare(first, 2, U"-\t") == 0 ? first + 2 : first;
  std::size_t column = 0;
  for (std::size_t i = 0; i < line.size(); ++i) {
    const bool is_tab = line[i] == '\t';
    const std::size_t width = is_tab && i < indented ? tab_width - column % tab_width : 1;
    if (is_tab) {
      text.append(width, ' ');
    } else {
      append_character(text, line[i]);
    }
    column += width;
  }
}

}  // namespace

std::optional<std::string> decode_text(std::string bytes, const std::string& encoding) {
  const std::string from = encoding.empty() ? wide_encoding(bytes) : encoding;
  std::optional<std::string> text =
      from.empty() ? mend_stray_bytes(std::move(bytes)) : convert_to_utf8(std::move(bytes), from);
  if (!text) return std::nullopt;
  while (text->ends_with('\0') || text->ends_with('\x1A')) text->pop_back();
  if (text->find('\0') != std::string::npos) return std::nullopt;
  if (text->starts_with("\uFEFF")) text->erase(0, 3);
  unify_line_ends(*text);
  return text;
}

bool is_unicode(std::string_view bytes) {
  return !wide_encoding(bytes).empty() || find_stray_byte(bytes, 0) == std::string_view::npos;
}

bool seems_another_code_page(std::string_view bytes) {
  if (!wide_encoding(bytes).empty()) return false;
  const auto is_high = [](char byte) { return static_cast<unsigned char>(byte) >= 0x80; };
  for (std::size_t at = find_stray_byte(bytes, 0); at != std::string::npos;
       at = find_stray_byte(bytes, at + 1)) {
    if (std::ranges::count_if(bytes.substr(at, 5), is_high) >= 4) return true;
  }
  return false;
}

bool is_known_encoding(const std::string& encoding) {
  return !encoding.empty() && encoding.find('/') == std::string::npos && is_convertible(encoding);
}

std::string tidy_typed_text(std::string_view text, int tab_width) {
  std::string tidy;
  tidy.reserve(text.size());
  for (std::size_t start = 0; start < text.size();) {
    const std::size_t end = std::min(text.find('\n', start), text.size());
    append_tidy_line(tidy, text.substr(start, end - start), static_cast<std::size_t>(tab_width));
    tidy += '\n';
    start = end + 1;
  }
  return tidy;
}

std::u32string_view closing_quotes(char32_t character) {
  if (character == '"') return U"\"";
  if (character == '\'') return U"'";
  if (character == U'“' || character == U'”' || character == U'„') return U"\"“”";
  if (character == U'‘' || character == U'’' || character == U'‚') return U"'‘’";
  return {};
}

}  // namespace saltus
