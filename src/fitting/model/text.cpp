#include "fitting/model/text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "base/text.hpp"
#include "expression/names.hpp"

namespace saltus::fitting {
namespace {

constexpr std::size_t line_width = 100;

/// Breaks after commas only, where YAML puts the space back.
std::string wrap_at_commas(const std::string& line, std::size_t indent) {
  std::string lines;
  std::size_t column = 0;
  for (std::size_t from = 0; from < line.size();) {
    std::size_t to = line.find(", ", from);
    while (to != std::string::npos && line.compare(to, 3, ",  ") == 0) to = line.find(", ", to + 1);
    to = to == std::string::npos ? line.size() : to + 1;
    if (from > 0 && column + 1 + to - from > line_width) {
      lines += "\n" + std::string(indent, ' ');
      column = indent;
    } else if (from > 0) {
      lines += ' ';
      ++column;
    }
    lines += line.substr(from, to - from);
    column += to - from;
    from = to + 1;
  }
  return lines + "\n";
}

bool is_plain_scalar(std::string_view text) {
  const auto is_harmless = [](char c) {
    return is_ascii_letter(c) || is_digit(c) ||
           std::string_view(" _.,=+-*/%()[]<>\"").find(c) != std::string_view::npos;
  };
  return !text.empty() && (is_ascii_letter(text[0]) || is_digit(text[0])) && text.back() != ' ' &&
         std::ranges::all_of(text, is_harmless);
}

}  // namespace

std::string comment(std::string_view text, std::size_t indent) {
  const std::string words = printable(text);
  const std::size_t room = line_width - 2 - std::min<std::size_t>(indent, 60);
  std::string lines;
  for (std::size_t from = 0; from < words.size();) {
    std::size_t to = words.size() - from > room ? words.rfind(' ', from + room) : words.size();
    if (to == std::string::npos || to <= from)
      to = std::min(words.find(' ', from + 1), words.size());
    lines += fmt::format("{:{}}# {}\n", "", indent, words.substr(from, to - from));
    from = to + 1;
  }
  return lines;
}

std::string yaml_quoted(std::string_view text) {
  const std::string words = printable(text);
  std::string quoted = "\"";
  for (std::size_t position = 0; position < words.size();) {
    const char32_t character = next_character(words, position);
    // A model's curly quotes and odd spaces would be read as plain ones.
    if ((character >= U'‘' && character <= U'‟') || (character > 127 && is_space(character))) {
      quoted += fmt::format("\\u{:04x}", static_cast<unsigned>(character));
      continue;
    }
    if (character == U'"' || character == U'\\') quoted += '\\';
    append_character(quoted, character);
  }
  return quoted + "\"";
}

std::string entry(std::string_view key, std::string_view expression, std::size_t indent) {
  const std::string value =
      is_plain_scalar(expression) ? std::string(expression) : yaml_quoted(expression);
  return wrap_at_commas(fmt::format("{:{}}{}: {}", "", indent, key, value), indent + 4);
}

std::string entry(std::string_view key, const std::vector<TimetableEntry>& timetable,
                  std::size_t indent) {
  if (timetable.size() == 1) return entry(key, timetable[0].value, indent);
  const std::string start = fmt::format("{:{}}{}: ", "", indent, key);
  const std::string whole = start + timetable_expression(timetable);
  if (whole.size() <= line_width) return whole + "\n";
  const auto day_of = [](const TimetableEntry& each) {
    return each.time.size() > 4 && is_ascii_letter(each.time[1]) ? each.time.substr(1, 3) : "";
  };
  std::string lines = start + "{\n";
  std::string line;
  for (std::size_t i = 0; i < timetable.size(); ++i) {
    const bool is_last = i + 1 == timetable.size();
    line += fmt::format("{}{}: {}{}", line.empty() ? std::string(indent + 2, ' ') : " ",
                        timetable[i].time, timetable[i].value, is_last ? "}" : ",");
    if (is_last || day_of(timetable[i + 1]) != day_of(timetable[i]))
      lines += wrap_at_commas(std::exchange(line, {}), indent + 2);
  }
  return lines;
}

std::string unit_line(Unit unit) {
  if (unit) return fmt::format("time_unit: {}\n", unit_name(*unit));
  return comment("The log's times have no unit. If they are not minutes, change this.", 0) +
         "time_unit: minutes\n";
}

Namer::Namer(std::set<std::string> taken) : taken_(std::move(taken)) {
  taken_.insert({"calendar", "past_days", "day_like", "day_number", "past_day", "next_arrival"});
  // YAML, or a key that takes a word, would read these as something else.
  taken_.insert(
      {"null", "yes", "no", "on", "off", "any", "none", "first", "last", "run", "period"});
}

std::string Namer::name(std::string_view words) {
  const std::string folded = fold(printable(words));
  std::string stem;
  for (std::size_t position = 0; position < folded.size() && stem.size() < 40;) {
    const char32_t character = next_character(folded, position);
    if (character != U'_' && (is_letter(character) || (character >= U'0' && character <= U'9'))) {
      append_character(stem, character);
    } else if (!stem.empty() && stem.back() != '_') {
      stem += '_';
    }
  }
  if (stem.ends_with('_')) stem.pop_back();
  if (stem.empty()) stem = "unnamed";
  if (is_digit(stem[0])) stem.insert(0, "n");
  std::string candidate = stem;
  for (int number = 2;; ++number) {
    Diagnostics ignored;
    if (expression::check_name(Node::scalar(candidate, {}), "parameter", ignored) &&
        taken_.insert(candidate).second)
      return candidate;
    candidate = fmt::format("{}_{}", stem, number);
  }
}

}  // namespace saltus::fitting
