#include "fitting/visits/log_columns.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>
#include <vector>

#include "base/text.hpp"
#include "fitting/header_words.hpp"
#include "fitting/visits/time_columns.hpp"

namespace saltus::fitting {
namespace {

using input::ColumnKind;
using input::ColumnUse;
using Places = std::vector<std::size_t>;

void add_places(DataSource& source, const std::string& column, Places& places) {
  if (column.empty()) return;
  const input::ColumnSpec spec = source.spec_of(Node::argument("DATA", column));
  places.insert(places.end(), spec.columns.begin(), spec.columns.end());
}

/// `--wrap-up` names a column or gives a time.
bool names_column(const DataSource& source, const Node& given) {
  const std::string& text = given.text();
  return !text.empty() && !is_digit(text[0]) && text[0] != '.' && text[0] != '-' &&
         !is_turned_off(source, "wrap-up");
}

TimeColumns find_time_columns(DataSource& source, std::vector<std::string>& guessed) {
  TimeColumns found;
  const std::vector<std::pair<std::string, std::string*>> roles{
      {"arrival", &found.arrival}, {"start", &found.start},     {"end", &found.end},
      {"wait", &found.wait},       {"service", &found.service}, {"wrap-up", &found.wrap_up}};
  Places taken;
  for (const auto& [option, role] : roles) {
    const std::optional<Node> given = source.option(option);
    if (!given || (option == "wrap-up" && !names_column(source, *given))) continue;
    static_cast<void>(source.spec_of(*given));
    *role = given->text();
    add_places(source, *role, taken);
  }
  guess_time_columns(source, taken, found);
  if (source.option("wait") && !source.option("start")) found.start.clear();
  if (source.option("service") && !source.option("end") && !(found.start + found.wait).empty())
    found.end.clear();
  if (!found.service.empty() && !(found.start + found.wait).empty()) found.stay.clear();
  if (!found.start.empty() && !found.end.empty() && !source.option("service"))
    found.service.clear();
  if (const auto given = source.option("wrap-up"); given && !names_column(source, *given))
    found.wrap_up.clear();
  // One that is not asked for, and not needed, must not stop the fitting.
  const auto drop_if_unclear = [&](std::string& column, bool is_spare) {
    if (column.empty() || !is_spare) return;
    const std::size_t place = source.spec_of(Node::argument("DATA", column)).columns[0];
    if (!source.field_of(place, ColumnUse::amount)) column.clear();
  };
  drop_if_unclear(found.wait, !found.start.empty() && !source.option("wait"));
  drop_if_unclear(found.wrap_up, !source.option("wrap-up"));
  for (const auto& [option, role] : roles) {
    const bool is_spare = option == "wrap-up" || (option == "wait" && !found.start.empty());
    if (!role->empty() && !is_spare && !source.option(option)) guessed.push_back("--" + option);
  }
  return found;
}

void check_complete(const DataSource& source, const TimeColumns& found) {
  if (!found.is_complete()) {
    std::vector<std::string> unknown;
    if (found.arrival.empty()) unknown.emplace_back("--arrival");
    if (found.start.empty() && found.wait.empty()) unknown.emplace_back("--start");
    if (found.end.empty() && found.service.empty()) unknown.emplace_back("--end");
    throw InputError(
        source.table().location(),
        "a model needs the times of each arrival and of its service's start "
        "and end, and the header does not make them plain",
        fmt::format("name them with {}, or give durations with --wait and --service; if each row "
                    "is one activity of a case, give --case and --activity; {}",
                    list_words(unknown, "and"), source.table().list_columns()));
  }
  if (found.arrival == found.start || found.arrival == found.end ||
      (found.start == found.end && !found.end.empty())) {
    throw InputError(
        source.table().location(), "the arrival, start and end must be three different columns",
        "name them with --arrival, --start and --end; " + source.table().list_columns());
  }
}

/// For arrivals that are numbers with no unit, beside durations in `unit`.
void check_plain_arrivals(DataSource& source, const TimeColumns& found, TimeUnit unit) {
  const input::Table& table = source.table();
  const std::size_t column = source.spec_of(Node::argument("--arrival", found.arrival)).columns[0];
  std::optional<input::Field> field = source.field_of(column, ColumnUse::moment);
  input::Cells cells;
  const auto value = [&](std::size_t row) {
    table.split(row, cells);
    return field->read(cells[column]).value;
  };
  const double first = value(0);
  const bool are_days =
      first > 30'000 && first < 60'000 && std::abs(value(table.row_count() - 1) - first) < 4000;
  const char* fix =
      "give it with --unit; or if they are dates, say '--dates spreadsheet' or '--dates unix'";
  if (are_days || first > 1e9 || !(found.start + found.end).empty())
    throw InputError(table.location(0, column),
                     quote(found.arrival) + " holds numbers with no unit", fix);
  source.warn(table.location(0, column), "unit_guessed",
              fmt::format("{} has no unit, and was taken as {}, like the durations",
                          quote(found.arrival), unit_name(unit)),
              fix);
}

/// Plain numbers take the unit in their own header, or else that of another duration.
void settle_units(DataSource& source, TimeColumns& found, LogColumns& columns) {
  std::vector<std::pair<std::string*, std::optional<TimeUnit>>> plain;
  std::optional<TimeUnit> common;
  for (std::string* role :
       {&found.arrival, &found.wait, &found.service, &found.stay, &found.left, &found.wrap_up}) {
    if (role->empty() || (role == &found.left && found.left_is_moment)) continue;
    const input::ColumnSpec spec = source.spec_of(Node::argument("DATA", *role));
    const auto use = role == &found.arrival ? ColumnUse::moment : ColumnUse::amount;
    if (!common) common = spec.unit;
    if (spec.unit || spec.as != input::ColumnSpec::As::found || spec.columns.size() > 1 ||
        !spec.subtracted.empty() || source.kind_of(spec.columns[0], use) != ColumnKind::number)
      continue;
    plain.emplace_back(role, source.table().column_unit(spec.columns[0]));
    if (!common) common = plain.back().second;
  }
  const bool arrival_is_plain = !plain.empty() && plain[0].first == &found.arrival;
  if (source.option("unit")) common.reset();
  columns.lacks_unit = !plain.empty() && !common && !arrival_is_plain && !source.option("unit");
  if (arrival_is_plain && !plain[0].second && common && (found.start.empty() || found.end.empty()))
    check_plain_arrivals(source, found, *common);
  for (const auto& [role, own] : plain) {
    // The times that are subtracted from the arrival must be in its unit.
    if (role == &found.arrival && (own || !(found.start + found.end).empty())) continue;
    if (const auto unit = own ? own : common) *role += fmt::format(" in {}", unit_name(*unit));
  }
}

std::string describe_columns(const TimeColumns& found, const std::string& arrival) {
  std::vector<std::string> parts{"Arrivals are " + quote(arrival)};
  const auto add = [&](const char* what, const std::string& column) {
    if (!column.empty()) parts.push_back(what + quote(column));
  };
  add("starts of service ", found.start);
  if (found.start.empty()) add("waits ", found.wait);
  add("service times ", found.service);
  add("ends ", found.end);
  if (found.end.empty() && (found.service.empty() || (found.start + found.wait).empty()))
    add("whole stays ", found.stay);
  return list_words(parts, "and") + ".";
}

}  // namespace

bool is_turned_off(const DataSource& source, const std::string& option) {
  const std::optional<Node> given = source.option(option);
  return given && fold(given->text()) == "none";
}

bool looks_like_log(DataSource& source) {
  TimeColumns found;
  guess_time_columns(source, {}, found);
  return found.is_complete();
}

bool holds_arrival_clock(const DataSource& source, std::size_t column) {
  const std::string name = source.table().column_name(column);
  return mentions(name, {"arriv*", "timestamp"}) &&
         !mentions(name, {"inter*", "gap*", "between", "since", "to"}) &&
         source.kind_of(column, ColumnUse::moment) == ColumnKind::clock;
}

LogColumns find_log_columns(DataSource& source) {
  std::vector<std::string> guessed;
  TimeColumns found = find_time_columns(source, guessed);
  check_complete(source, found);
  LogColumns columns;
  for (const std::string& role : {found.arrival, found.start, found.end, found.wait, found.service,
                                  found.stay, found.left, found.wrap_up})
    add_places(source, role, columns.used);
  // The moments are subtracted from each other, so what is said of one holds for all.
  const std::array moments{&found.arrival, &found.start, &found.end};
  const auto is_clock = [](const std::string* name) { return name->ends_with(" as clock"); };
  if (std::ranges::any_of(moments, is_clock)) {
    for (std::string* name : moments) *name += is_clock(name) || name->empty() ? "" : " as clock";
  }
  const TimeColumns named = found;
  const std::string& arrival = named.arrival;
  settle_units(source, found, columns);
  const auto since = [](const std::string& later, const std::string& earlier) {
    return later.empty() || earlier.empty() ? "" : later + " - " + earlier;
  };
  columns.arrival = with_date(source, found.arrival);
  columns.wait = found.start.empty() ? found.wait : since(found.start, arrival);
  columns.service = found.service.empty() ? since(found.end, found.start) : found.service;
  columns.stay = found.end.empty() ? found.stay : since(found.end, arrival);
  if (!found.start.empty()) columns.queued = found.wait;
  columns.until_left = found.left_is_moment ? since(found.left, arrival) : found.left;
  columns.wrap_up = found.wrap_up;
  columns.has_starts = !found.start.empty();
  columns.has_ends = found.service.empty() && !columns.service.empty();
  columns.guess = {"columns", describe_columns(named, columns.arrival), list_words(guessed)};
  if (!guessed.empty()) columns.guess.message += " That was guessed from the header.";
  find_label_columns(source, columns);
  return columns;
}

}  // namespace saltus::fitting
