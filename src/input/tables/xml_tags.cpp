#include "input/tables/xml_tags.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <climits>
#include <cstdint>
#include <utility>

#include "base/text.hpp"

namespace saltus::input {
namespace {

constexpr std::string_view xml_spaces = " \t\r\n";

/// The length of the tag, comment or instruction that starts the text; nothing if it is not whole.
std::optional<std::size_t> markup_length(std::string_view text) {
  using Marks = std::pair<std::string_view, std::string_view>;
  for (const auto& [open, close] :
       {Marks{"<!--", "-->"}, Marks{"<![CDATA[", "]]>"}, Marks{"<?", "?>"}}) {
    if (!text.starts_with(open)) continue;
    const std::size_t end = text.find(close, open.size());
    return end == std::string_view::npos ? std::nullopt : std::optional(end + close.size());
  }
  for (std::size_t at = 1; at < text.size(); ++at) {
    if (text[at] == '>') return at + 1;
    if (text[at] == '"' || text[at] == '\'') at = text.find(text[at], at + 1);
    if (at == std::string_view::npos) break;
  }
  return std::nullopt;
}

/// For what stands between & and ;.
std::optional<char32_t> referenced_character(std::string_view name) {
  constexpr std::array<std::pair<std::string_view, char32_t>, 5> entities{
      {{"amp", '&'}, {"lt", '<'}, {"gt", '>'}, {"quot", '"'}, {"apos", '\''}}};
  for (const auto& [known, character] : entities) {
    if (name == known) return character;
  }
  if (!name.starts_with('#')) return std::nullopt;
  const bool is_hexadecimal = name.starts_with("#x");
  name.remove_prefix(is_hexadecimal ? 2 : 1);
  std::uint32_t code = 0;
  const char* end = name.data() + name.size();
  if (std::from_chars(name.data(), name.data() + name.size(), code, is_hexadecimal ? 16 : 10).ptr !=
          end ||
      code == 0 || code > 0x10FFFF)
    return std::nullopt;
  return code >= 0xD800 && code < 0xE000 ? U'\uFFFD' : static_cast<char32_t>(code);
}

}  // namespace

XmlTags::XmlTags(PieceSource source, Location file)
    : source_(std::move(source)), place_{std::move(file.source), 1} {}

bool XmlTags::read_more() {
  buffer_.erase(0, std::exchange(done_, 0));
  if (buffer_.size() > max_tag_bytes)
    fail(fmt::format("this tag is longer than the limit of {} MB", max_tag_bytes >> 20U));
  const std::string_view piece = source_();
  buffer_ += piece;
  return !piece.empty();
}

void XmlTags::advance(std::size_t count) {
  const std::string_view passed = unread().substr(0, count);
  const auto lines = static_cast<int>(std::ranges::count(passed, '\n'));
  place_.line += std::min(lines, INT_MAX - place_.line);
  done_ += passed.size();
}

std::optional<XmlTags::Tag> XmlTags::next() {
  for (;;) {
    advance(std::exchange(tag_length_, 0));
    advance(unread().find('<'));
    const std::optional<std::size_t> length = markup_length(unread());
    if (!length) {
      if (read_more()) continue;
      return std::nullopt;
    }
    tag_length_ = *length;
    std::string_view text = unread().substr(1, *length - 2);
    if (text.starts_with('!') || text.starts_with('?')) continue;
    const bool is_end = text.starts_with('/');
    const bool is_empty = !is_end && text.ends_with('/');
    text = text.substr(is_end ? 1 : 0, text.size() - (is_empty ? 1 : 0));
    const std::string_view name = text.substr(0, text.find_first_of(xml_spaces));
    return Tag{name.substr(name.find(':') + 1), text.substr(name.size()), !is_end,
               is_end || is_empty};
  }
}

std::optional<std::string> XmlTags::attribute(const Tag& tag, std::string_view name) const {
  for (std::string_view rest = tag.attributes;;) {
    const std::size_t start = rest.find_first_not_of(xml_spaces);
    if (start == std::string_view::npos) return std::nullopt;
    const std::size_t open = rest.find_first_of("\"'");
    const std::size_t close = open < rest.size() ? rest.find(rest[open], open + 1) : open;
    if (close == std::string_view::npos || rest.find('=') > open)
      fail("this tag is damaged", "an attribute is written as name=\"value\"");
    if (rest.substr(start, rest.find_first_of(" \t\r\n=", start) - start) == name)
      return resolved(rest.substr(open + 1, close - open - 1));
    rest.remove_prefix(close + 1);
  }
}

std::string XmlTags::resolved(std::string_view value) const {
  std::string text;
  for (std::size_t at = 0; (at = value.find('&')) != std::string_view::npos;) {
    const std::size_t end = value.find(';', at);
    const std::string_view name = value.substr(at + 1, end - at - 1);
    const std::optional<char32_t> character = referenced_character(name);
    if (end == std::string_view::npos || !character) {
      fail(quote(value.substr(at, name.size() + 2)) + " is not one of XML's own entities",
           "no others are read; write the text itself, with &amp; for &");
    }
    append_character(text.append(value.substr(0, at)), *character);
    value.remove_prefix(end + 1);
  }
  return text.append(value);
}

void XmlTags::fail(std::string cause, std::string fix) const {
  throw InputError(place_, std::move(cause), std::move(fix));
}

}  // namespace saltus::input
