#include "report/html/markup.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "base/text.hpp"
#include "report/grid.hpp"

namespace saltus::report::html {

/// The bytes of report.css. The build writes this function.
std::string_view stylesheet_text();

namespace {

void append_escaped(std::string& markup, std::string_view text) {
  for (const char character : printable(text)) {
    switch (character) {
      case '&':
        markup += "&amp;";
        break;
      case '<':
        markup += "&lt;";
        break;
      case '>':
        markup += "&gt;";
        break;
      case '"':
        markup += "&quot;";
        break;
      case '\'':
        markup += "&#39;";
        break;
      default:
        markup += character;
    }
  }
}

/// In ems, of one character.
double character_width(std::string_view character) {
  const auto among = [&](std::string_view set) { return set.find(character) != set.npos; };
  if (character == "…") return 1;
  if (character == "\u00a0") return 0.3;
  if (character.size() > 1) return 0.72 * static_cast<double>(display_width(character));
  if (among(" ijlI.,:;!|'")) return 0.3;
  if (among("ftr()[]/-\"")) return 0.39;
  if (among("mwMW%@")) return 0.95;
  return character[0] >= 'A' && character[0] <= 'Z' ? 0.75 : 0.6;
}

/// How many bytes of the text fit.
std::size_t fitting_bytes(std::string_view text, double ems) {
  for (std::size_t at = 0; at < text.size();) {
    const std::size_t start = at;
    next_character(text, at);
    ems -= std::max(character_width(text.substr(start, at - start)), 0.05);
    if (ems < -1e-9) return start;
  }
  return text.size();
}

}  // namespace

Html Html::verbatim(std::string_view text) {
  Html markup;
  while (!text.empty()) {
    const std::size_t end = std::min(text.find_first_of("\n\t\r"), text.size());
    append_escaped(markup.text_, text.substr(0, end));
    if (end < text.size()) markup.text_ += text[end];
    text.remove_prefix(std::min(end + 1, text.size()));
  }
  return markup;
}

Html Html::stylesheet() {
  Html markup;
  markup.text_ = stylesheet_text();
  return markup;
}

void Html::fill(Pattern pattern, std::initializer_list<Piece> pieces) {
  std::string_view rest = pattern.text();
  for (const Piece& piece : pieces) {
    const std::size_t gap = rest.find("{}");
    if (gap == std::string_view::npos) throw std::logic_error("a pattern has too few gaps");
    text_.append(rest.substr(0, gap)).append(piece.text());
    rest.remove_prefix(gap + 2);
  }
  text_ += rest;
}

Piece::Piece(std::string_view text) {
  constexpr double longest = 1200;
  append_escaped(text_, text.size() < 1000 ? std::string(text) : clip(text, longest, 1));
}

Piece::Piece(double number) {
  constexpr double farthest = 1e6;
  number = std::isnan(number) ? 0 : std::clamp(number, -farthest, farthest);
  text_ = fmt::format("{}", std::round(100 * number) / 100 + 0.0);
}

std::string with_real_minus(std::string number) {
  for (std::size_t at = 0; (at = number.find('-', at)) != std::string::npos; ++at) {
    if (at == 0 || number[at - 1] == ' ' || number[at - 1] == '(') number.replace(at, 1, "−");
  }
  return number;
}

double text_width(std::string_view text, double size) {
  double ems = 0;
  for (std::size_t at = 0; at < text.size();) {
    const std::size_t start = at;
    next_character(text, at);
    ems += std::max(character_width(text.substr(start, at - start)), 0.05);
  }
  return ems * size;
}

std::string clip(std::string_view text, double width, double size) {
  if (fitting_bytes(text, width / size) == text.size()) return std::string(text);
  return std::string(trim(text.substr(0, fitting_bytes(text, width / size - 1)))) + "…";
}

std::vector<std::string> wrap(std::string_view text, double width, double size, std::size_t most) {
  std::vector<std::string> lines;
  for (text = trim(text); !text.empty(); text = trim(text)) {
    std::size_t end = fitting_bytes(text, width / size);
    if (end == text.size() || end == 0 || lines.size() + 1 >= most) {
      lines.push_back(clip(text, width, size));
      break;
    }
    const std::size_t joint = text[end] == ' ' ? end : text.find_last_of(" _-,(", end - 1);
    if (joint != std::string_view::npos && joint > end / 3) end = joint + 1;
    lines.emplace_back(trim(text.substr(0, end)));
    text.remove_prefix(end);
  }
  return lines;
}

}  // namespace saltus::report::html
