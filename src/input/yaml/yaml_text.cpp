#include "input/yaml/yaml_text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <optional>
#include <utility>
#include <vector>

#include "base/text.hpp"

namespace saltus::input {
namespace {

constexpr std::string_view call_punctuation = ",[]";
constexpr std::string_view hidden_punctuation = "\x1C\x1D\x1E";
constexpr std::size_t nowhere = std::string_view::npos;

char swap_character(char character, std::string_view from, std::string_view to) {
  const std::size_t index = from.find(character);
  return index == nowhere ? character : to[index];
}

/// Where the quotation that opens at `start` closes, if it does so on the same line.
std::size_t end_of_quotation(std::string_view text, std::size_t start) {
  for (std::size_t i = start + 1; i < text.size() && text[i] != '\n'; ++i) {
    if (text[i] == text[start]) return i;
    if (text[i] == '\\' && text[start] == '"') ++i;
  }
  return nowhere;
}

/// Calls `visit(position)` for each character outside comments and quoted scalars. It returns the
/// position to go on after. An opening quote is visited only if it is not closed on its line.
template <class Visit>
void walk_plain_text(std::string_view text, Visit visit) {
  char previous = '\n';
  for (std::size_t i = 0; i < text.size(); ++i) {
    const char character = text[i];
    const bool starts_value = std::string_view("\n:-,[{").find(previous) != nowhere;
    if (character == '#' && (i == 0 || text[i - 1] == ' ' || text[i - 1] == '\n')) {
      i = std::min(text.find('\n', i), text.size()) - 1;
    } else if ((character == '"' || character == '\'') && starts_value) {
      const std::size_t end = end_of_quotation(text, i);
      i = end == nowhere ? visit(i) : end;
    } else if (character != '"' && character != '\'') {
      i = visit(i);
    }
    if (character != ' ') previous = character;
  }
}

struct CallEnd {
  std::size_t position;  ///< Of the closing parenthesis, or of the last character looked at.
  bool closed;
};

CallEnd end_of_call(std::string_view text, std::size_t open) {
  int parentheses = 0;
  int brackets = 0;
  for (std::size_t i = open; i < text.size(); ++i) {
    const char character = text[i];
    parentheses += (character == '(' ? 1 : 0) - (character == ')' ? 1 : 0);
    brackets += (character == '[' ? 1 : 0) - (character == ']' ? 1 : 0);
    if (parentheses == 0) return {i, brackets == 0};
    const std::string_view pair = text.substr(i, 2);
    if (brackets < 0 || character == '{' || character == '}' || pair == ": " || pair == ":\n" ||
        pair == " #") {
      return {i - 1, false};
    }
  }
  return {text.size() - 1, false};
}

/// The closing bracket of `name[...]`, if one opens at `open` and closes on its line.
std::size_t end_of_subscript(std::string_view text, std::size_t open) {
  constexpr std::size_t longest = 300;
  std::size_t start = open;
  while (start > 0 && open - start < longest &&
         (is_ascii_letter(text[start - 1]) || is_digit(text[start - 1]) || text[start - 1] == '_' ||
          static_cast<unsigned char>(text[start - 1]) >= 0x80))
    --start;
  const bool is_marked = start > 0 && (text[start - 1] == '&' || text[start - 1] == '!');
  if (identifier_length(text.substr(start, open - start)) == 0 || is_marked) return nowhere;
  int depth = 0;
  for (std::size_t i = open; i < std::min(text.size(), open + longest); ++i) {
    depth += (text[i] == '[' ? 1 : 0) - (text[i] == ']' ? 1 : 0);
    if (depth == 0) return i;
    const std::string_view pair = text.substr(i, 2);
    if (text[i] == '\n' || text[i] == '{' || text[i] == '}' || pair == ": " || pair == " #") break;
  }
  return nowhere;
}

Location location_of(const Location& in_source, std::size_t position) {
  const std::string_view before = std::string_view(in_source.source->text).substr(0, position);
  const std::size_t column = character_count(before.substr(before.rfind('\n') + 1));
  return {in_source.source, static_cast<int>(std::ranges::count(before, '\n')) + 1,
          static_cast<int>(column) + 1};
}

Diagnostic syntax_error(Location location, std::string cause, std::string fix) {
  return {Severity::error, std::move(location), std::move(cause), std::move(fix), {}};
}

/// The first bracket or quote that is left open, or closed without being opened.
std::optional<Diagnostic> find_unbalanced(const Location& location) {
  const std::string_view text = location.source->text;
  std::vector<std::size_t> open;
  std::size_t fault = nowhere;
  walk_plain_text(text, [&](std::size_t i) {
    const char character = text[i];
    if (character == '[' || character == '{') open.push_back(i);
    if (character == '"' || character == '\'') fault = i;
    if (character == ']' || character == '}') {
      if (open.empty() || swap_character(text[open.back()], "[{", "]}") != character) {
        fault = open.empty() ? i : open.back();
      } else {
        open.pop_back();
      }
    }
    return fault == nowhere ? i : text.size();
  });
  if (fault == nowhere && !open.empty()) fault = open.back();
  if (fault == nowhere) return std::nullopt;
  const Location at = location_of(location, fault);
  if (at.line > location.line) return std::nullopt;
  const char mark = text[fault];
  if (mark == ']' || mark == '}') {
    return syntax_error(at, fmt::format("this {} closes nothing", mark), "remove it");
  }
  return syntax_error(at, fmt::format("this {} is never closed", mark),
                      fmt::format("add the closing {}", swap_character(mark, "[{", "]}")));
}

/// The line without its comment, indentation and list dash.
std::string_view line_content(const Location& location) {
  std::string_view line = location.line_text();
  line = trim(line.substr(0, line.find(" #")));
  if (line.starts_with('#')) return {};
  return line.starts_with("- ") ? trim(line.substr(2)) : line;
}

std::optional<Diagnostic> find_bad_key(const Location& line) {
  const std::string_view content = line_content(line);
  if (content.empty() || content.find(": ") != nowhere || content.ends_with(':')) {
    return std::nullopt;
  }
  const std::size_t colon = content.find(':');
  const auto start = static_cast<std::size_t>(content.data() - line.source->text.data());
  if (colon != nowhere && colon > 0 && !is_digit(content[colon - 1])) {
    return syntax_error(
        location_of(line, start + colon), "a key's colon needs a space after it",
        fmt::format("write '{}: {}'", content.substr(0, colon), content.substr(colon + 1)));
  }
  if (trim(line.line_text()).starts_with('-') || content.find_first_of("]})") != nowhere) {
    return std::nullopt;
  }
  return syntax_error(location_of(line, start), "this line is not of the form 'key: value'",
                      "is a colon missing?");
}

std::optional<Diagnostic> find_line_fault(const Location& location) {
  Location above = location;
  for (int tries = 0; tries < 20; ++tries) {
    --above.line;
    if (!line_content(above).empty()) break;
  }
  if (auto fault = find_bad_key(above)) return fault;
  if (auto fault = find_bad_key(location)) return fault;
  const std::string_view content = line_content(location);
  const std::size_t colon = content.find(": ");
  if (colon == nowhere) return std::nullopt;
  const std::string_view value = trim(content.substr(colon + 2));
  if (value.empty() || value.front() == '{' || value.front() == '[') return std::nullopt;
  if (value.front() == '"' || value.front() == '\'') {
    const std::size_t end = end_of_quotation(value, 0);
    if (end == nowhere || end + 1 == value.size()) return std::nullopt;
    return syntax_error(location, "a value that starts with a quote must end with it",
                        "put the whole value in the other kind of quotes");
  }
  if (value.find(": ") != nowhere || value.ends_with(':')) {
    return syntax_error(location, "there are two keys on this line",
                        "start a new line for the second, or put the value in {...} or in quotes");
  }
  return std::nullopt;
}

}  // namespace

std::string hide_call_punctuation(std::string text) {
  walk_plain_text(text, [&](std::size_t i) {
    if (const std::size_t last = text[i] == '[' ? end_of_subscript(text, i) : nowhere;
        last != nowhere) {
      for (; i <= last; ++i)
        text[i] = swap_character(text[i], call_punctuation, hidden_punctuation);
      return last;
    }
    if (text[i] != '(') return i;
    const CallEnd end = end_of_call(text, i);
    for (; end.closed && i < end.position; ++i) {
      text[i] = swap_character(text[i], call_punctuation, hidden_punctuation);
    }
    // An unclosed call is passed over only if long, which keeps the whole walk linear.
    return end.closed || end.position > i + 200 ? end.position : i;
  });
  return text;
}

std::string restore_call_punctuation(std::string text) {
  for (char& character : text) {
    if (character < ' ')
      character = swap_character(character, hidden_punctuation, call_punctuation);
  }
  return text;
}

Diagnostic explain_syntax_error(std::string_view parser_message, Location location) {
  const auto says = [&](std::string_view words) { return parser_message.find(words) != nowhere; };
  if (says("escape") || says("hex number") || says("unicode")) {
    return syntax_error(location, "inside double quotes, a backslash starts an escape sequence",
                        "use single quotes, or / in a path");
  }
  if (says("anchor") || says("alias")) {
    return syntax_error(location,
                        "a value that starts with * or & must name an anchor defined above",
                        "check its spelling, or put the value in quotes");
  }
  if (auto fault = find_unbalanced(location)) return *fault;
  if (says("flow")) {
    return syntax_error(location, "expected a comma or a closing bracket here",
                        "inside {...} and [...], items are separated by commas");
  }
  if (auto fault = find_line_fault(location)) return *fault;
  if (says("end of map") || says("end of sequence") || says("illegal map value") ||
      says("block entry")) {
    return syntax_error(location, "this line's indentation does not fit the lines above",
                        "keys of one map, and dashes of one list, must start in the same column");
  }
  return syntax_error(std::move(location),
                      fmt::format("this is not valid YAML ({})", parser_message),
                      "a value that starts with one of % @ ` ! | > , ? must be in quotes");
}

}  // namespace saltus::input
