#include "fitting/visits/log_columns.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <vector>

#include "base/text.hpp"

namespace saltus::fitting {
namespace {

using input::ColumnKind;
using input::ColumnUse;

/// What a column is for, and words that give it away. A word with * may go on.
struct LogRole {
  std::string option;
  std::vector<std::string_view> words;
};

const std::array<LogRole, 3>& time_roles() {
  static const std::array<LogRole, 3> roles{{
      {"arrival",
       {"arriv*", "in", "checkin", "join*", "queued", "enqueue*", "created", "opened", "received",
        "entered", "entry", "submitted", "issued", "ankunft*", "llegada"}},
      {"start", {"start*", "begin*", "began", "called", "seen", "answered", "debut", "inicio"}},
      {"end",
       {"end", "ended", "ends", "endtime", "finish*", "done", "out", "checkout", "depart*", "left",
        "complet*", "closed", "resolved", "exit*", "stop*", "fin", "ende"}},
  }};
  return roles;
}

/// The words of a name in lower case, with "serviceStart" as two.
std::vector<std::string> words_of(const std::string& name) {
  std::string spaced;
  for (const char character : name) {
    const bool follows_small = !spaced.empty() && spaced.back() >= 'a' && spaced.back() <= 'z';
    if (follows_small && character >= 'A' && character <= 'Z') spaced += ' ';
    spaced += character;
  }
  std::vector<std::string> words(1);
  for (const char character : fold(spaced)) {
    if (is_ascii_letter(character)) {
      words.back() += character;
    } else if (!words.back().empty()) {
      words.emplace_back();
    }
  }
  return words;
}

bool mentions(const std::string& name, const std::vector<std::string_view>& patterns) {
  const std::vector<std::string> words = words_of(name);
  for (std::size_t i = 0; i < words.size(); ++i) {
    // "Start in minutes" is no arrival.
    if (words[i] == "in" && i + 1 < words.size() && parse_time_unit(words[i + 1])) continue;
    for (const std::string_view pattern : patterns) {
      if (pattern.ends_with('*') ? words[i].starts_with(pattern.substr(0, pattern.size() - 1))
                                 : words[i] == pattern)
        return true;
    }
  }
  return false;
}

std::vector<std::size_t> columns_that_mention(const DataSource& source,
                                              const std::vector<std::string_view>& words) {
  std::vector<std::size_t> columns = source.table().filled_columns();
  std::erase_if(columns, [&](std::size_t column) {
    return !mentions(source.table().column_name(column), words);
  });
  return columns;
}

/// One column, or a date and a time; nothing if there is no such, or there are several.
std::optional<std::string> guess_time_column(const DataSource& source, const LogRole& role) {
  std::vector<std::size_t> found = columns_that_mention(source, role.words);
  std::erase_if(found, [&](std::size_t column) {
    return source.kind_of(column, ColumnUse::any) == ColumnKind::text;
  });
  if (found.size() == 1) return source.name_of(found[0]);
  if (found.size() != 2) return std::nullopt;
  if (source.kind_of(found[0], ColumnUse::moment) == ColumnKind::clock)
    std::swap(found[0], found[1]);
  if (!mentions(source.table().column_name(found[0]), {"date", "day"}) ||
      source.kind_of(found[1], ColumnUse::moment) != ColumnKind::clock)
    return std::nullopt;
  return source.name_of(found[0]) + " + " + source.name_of(found[1]);
}

/// Times of day take their date from the table's only column of dates, or else of weekdays.
std::string with_date(DataSource& source, const std::string& arrival) {
  const input::ColumnSpec spec = source.spec_of(Node::argument("--arrival", arrival));
  const bool is_clock = spec.as == input::ColumnSpec::As::clock;
  const auto time =
      source.field_of(spec.columns[0], is_clock ? ColumnUse::clock : ColumnUse::moment);
  if (spec.columns.size() > 1 || !time || time->kind() != ColumnKind::clock) return arrival;
  std::vector<std::size_t> dates;
  std::vector<std::size_t> weekdays;
  for (const std::size_t column : source.table().filled_columns()) {
    const std::optional<input::Field> field = source.field_of(column, ColumnUse::moment);
    // If its dates are ambiguous, reading them will say so.
    const bool is_unclear = !field || field->packing().dates == input::Packing::Verdict::maybe;
    if (is_unclear ? mentions(source.table().column_name(column), {"dat*", "day"})
                   : field->kind() == ColumnKind::date)
      dates.push_back(column);
    if (field && field->has_days() && !time->has_days()) weekdays.push_back(column);
  }
  if (dates.empty()) dates = weekdays;
  return dates.size() == 1 ? source.name_of(dates[0]) + " + " + arrival : arrival;
}

}  // namespace

bool looks_like_log(DataSource& source) {
  return std::ranges::all_of(time_roles(), [&](const LogRole& role) {
    return guess_time_column(source, role).has_value();
  });
}

bool holds_arrival_clock(const DataSource& source, std::size_t column) {
  const std::string name = source.table().column_name(column);
  return mentions(name, {"arriv*", "timestamp"}) &&
         !mentions(name, {"inter*", "gap*", "between", "since", "to"}) &&
         source.kind_of(column, ColumnUse::moment) == ColumnKind::clock;
}

LogColumns find_log_columns(DataSource& source) {
  std::vector<std::string> names;
  std::vector<std::string> guessed;
  std::vector<std::string> unknown;
  for (const LogRole& role : time_roles()) {
    const std::optional<Node> given = source.option(role.option);
    if (given) static_cast<void>(source.spec_of(*given));
    const auto name = given ? given->text() : guess_time_column(source, role);
    if (!given) (name ? guessed : unknown).push_back("--" + role.option);
    names.push_back(name.value_or(""));
  }
  if (!unknown.empty()) {
    throw InputError(source.table().location(),
                     "a model needs the times of each arrival and of its service's start "
                     "and end, and the header does not make them plain",
                     fmt::format("name them with {}; {}", list_words(unknown, "and"),
                                 source.table().list_columns()));
  }
  if (names[0] == names[1] || names[1] == names[2] || names[0] == names[2]) {
    throw InputError(
        source.table().location(), "the arrival, start and end must be three different columns",
        "name them with --arrival, --start and --end; " + source.table().list_columns());
  }
  // The three are subtracted from each other, so what is said of one holds for all.
  const auto is_clock = [](const std::string& name) { return name.ends_with(" as clock"); };
  if (std::ranges::any_of(names, is_clock)) {
    for (std::string& name : names) name += is_clock(name) ? "" : " as clock";
  }
  LogColumns columns{with_date(source, names[0]), names[1] + " - " + names[0],
                     names[2] + " - " + names[1]};
  if (const auto server = source.option("server")) columns.server = server->text();
  columns.summary = fmt::format("Arrivals are {}, starts of service {} and ends {}.",
                                quote(columns.arrival), quote(names[1]), quote(names[2]));
  if (!guessed.empty())
    columns.summary += fmt::format(" That was guessed from the header; to overrule it, give {}.",
                                   list_words(guessed));
  return columns;
}

}  // namespace saltus::fitting
