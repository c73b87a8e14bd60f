// Takes the place of base/encoding.cpp, since Windows has no iconv.
#include "base/encoding.hpp"

#include <windows.h>

#include <algorithm>
#include <charconv>
#include <climits>
#include <map>

#include "base/text.hpp"

namespace saltus {
namespace {

// Windows numbers these, but does not convert them.
constexpr UINT utf16_little = 1200;
constexpr UINT utf16_big = 1201;
constexpr UINT utf32_little = 12000;
constexpr UINT utf32_big = 12001;

bool is_wide_page(UINT page) {
  return page == utf16_little || page == utf16_big || page == utf32_little || page == utf32_big;
}

/// The number in a name such as "cp850", or 0.
UINT number_after(std::string_view prefix, std::string_view name) {
  if (!name.starts_with(prefix)) return 0;
  UINT number = 0;
  const char* end = name.data() + name.size();
  return std::from_chars(name.data() + prefix.size(), end, number).ptr == end ? number : 0;
}

/// For iconv's usual names; 0 for any other.
UINT code_page_named(const std::string& encoding) {
  // clang-format off
  static const std::map<std::string, UINT> named{
      {"utf8", CP_UTF8}, {"utf16", utf16_little}, {"utf16le", utf16_little}, {"utf16be", utf16_big},
      {"utf32", utf32_little}, {"utf32le", utf32_little}, {"utf32be", utf32_big},
      {"ascii", 20127}, {"usascii", 20127}, {"latin1", 28591}, {"latin2", 28592}, {"latin5", 28599},
      {"latin9", 28605}, {"koi8r", 20866}, {"koi8u", 21866}, {"mac", 10000}, {"macintosh", 10000},
      {"maccyrillic", 10007}, {"tis620", 874}, {"shiftjis", 932}, {"sjis", 932}, {"eucjp", 20932},
      {"gbk", 936}, {"gb2312", 936}, {"gb18030", 54936}, {"euckr", 949}, {"big5", 950}};
  // clang-format on
  std::string name;
  for (const char letter : encoding) {
    if (letter == '-' || letter == '_') continue;
    name += is_ascii_letter(letter) ? static_cast<char>(letter | 0x20) : letter;
  }
  if (const auto found = named.find(name); found != named.end()) return found->second;
  if (const UINT part = number_after("iso8859", name)) return part <= 16 ? 28590 + part : 0;
  return std::max(
      {number_after("windows", name), number_after("cp", name), number_after("ibm", name)});
}

/// From the units of UTF-16 or UTF-32, which `unit_at` gives by their index.
template <class UnitAt>
std::optional<std::string> join_units(std::size_t count, const UnitAt& unit_at) {
  std::string text;
  text.reserve(count);
  for (std::size_t i = 0; i < count; ++i) {
    char32_t character = unit_at(i);
    if (character >> 10U == 0x36 && i + 1 < count && unit_at(i + 1) >> 10U == 0x37)
      character = 0x10000 + ((character & 0x3FFU) << 10U) + (unit_at(++i) & 0x3FFU);
    if (character >> 11U == 0x1B || character > 0x10FFFF) return std::nullopt;
    append_character(text, character);
  }
  return text;
}

std::optional<std::string> from_wide_page(std::string_view bytes, UINT page) {
  const std::size_t width = page >= utf32_little ? 4 : 2;
  if (bytes.size() % width != 0) return std::nullopt;
  const bool is_big = page == utf16_big || page == utf32_big ||
                      bytes.substr(0, width).ends_with("\xFE\xFF");  // The mark.
  return join_units(bytes.size() / width, [&](std::size_t index) {
    char32_t unit = 0;
    for (std::size_t i = 0; i < width; ++i) {
      const char byte = bytes[index * width + (is_big ? i : width - 1 - i)];
      unit = unit << 8U | static_cast<unsigned char>(byte);
    }
    return unit;
  });
}

std::optional<std::string> from_code_page(std::string_view bytes, UINT page) {
  if (bytes.empty()) return "";
  if (bytes.size() > INT_MAX) return std::nullopt;
  const auto size = static_cast<int>(bytes.size());
  std::wstring units(bytes.size(), L'\0');
  units.resize(
      ::MultiByteToWideChar(page, MB_ERR_INVALID_CHARS, bytes.data(), size, units.data(), size));
  // Windows gives a control character for a byte that one of its own pages leaves undefined.
  const auto is_undefined = [](wchar_t unit) { return unit >= 0x80 && unit < 0xA0; };
  if (units.empty() || (page >= 1250 && page <= 1258 && std::ranges::any_of(units, is_undefined)))
    return std::nullopt;
  return join_units(units.size(), [&](std::size_t index) -> char32_t { return units[index]; });
}

}  // namespace

bool is_convertible(const std::string& encoding) {
  const UINT page = code_page_named(encoding);
  // The lowest numbers stand for whichever page the computer uses.
  return is_wide_page(page) || (page > CP_THREAD_ACP && ::IsValidCodePage(page) != 0);
}

std::optional<std::string> convert_to_utf8(std::string bytes, const std::string& encoding) {
  if (!is_convertible(encoding)) return std::nullopt;
  const UINT page = code_page_named(encoding);
  return is_wide_page(page) ? from_wide_page(bytes, page) : from_code_page(bytes, page);
}

}  // namespace saltus
