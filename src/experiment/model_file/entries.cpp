#include "experiment/model_file/entries.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/text.hpp"
#include "expression/expression.hpp"
#include "expression/values.hpp"
#include "input/timetable.hpp"

namespace saltus {
namespace {

/// A timetable in which each value is a place in `values`, so that equal neighbours stay apart.
struct NumberedTimetable {
  input::Timetable timetable;
  std::vector<Node> values;

  [[nodiscard]] const Node& value_of(const input::Timetable::Change& change) const {
    return values[static_cast<std::size_t>(change.value)];
  }
};

std::optional<NumberedTimetable> read_numbered(const Node& node, const expression::Scope& scope,
                                               const Origin& origin, Diagnostics& diagnostics) {
  std::vector<Node> values;
  const auto number = [&](const Node& value) {
    values.push_back(value);
    return static_cast<double>(values.size() - 1);
  };
  auto timetable = input::read_timetable(node, scope, origin, number, diagnostics);
  if (!timetable) return std::nullopt;
  return NumberedTimetable{std::move(*timetable), std::move(values)};
}

std::vector<WrittenEntry> entries_in_file(const Node& name, const Node& map,
                                          const expression::Scope& scope,
                                          Diagnostics& diagnostics) {
  if (!read_numbered(map, scope, {}, diagnostics)) return {};
  // Only dates depend on the date at which the run starts.
  Diagnostics ignored;
  const auto read = read_numbered(map, scope, {.date = 0}, ignored);
  if (!read) {
    diagnostics.error(name.location(), "the entries of a timetable of dates cannot be taken apart",
                      "give its times by the clock, or from the start");
    return {};
  }
  const auto& [changes, period] = read->timetable;
  const Node* repeat = map.find("repeat");
  const auto in_seconds = [&](double time) {
    return std::round(convert(time, scope.time_unit(), TimeUnit::seconds));
  };
  const bool is_by_clock = repeat == nullptr && std::isfinite(period);
  std::vector<WrittenEntry> entries;
  for (const input::Timetable::Change& change : changes) {
    const bool is_from_the_day_before =
        &change != &changes.back() && change.value == changes.back().value;
    if (is_from_the_day_before) continue;
    entries.push_back(
        {is_by_clock
             ? ClockTime{in_seconds(change.time), in_seconds(period) > seconds_per_day}.to_string()
             : fmt::format("{}", change.time),
         read->value_of(change)});
  }
  if (repeat != nullptr) entries.push_back({"repeat", *repeat});
  return entries;
}

}  // namespace

std::vector<WrittenEntry> entries_of(const Node& name, const expression::Scope& scope,
                                     Diagnostics& diagnostics) {
  const Node whole = scope.resolve(name);
  if (whole.find("file") != nullptr) return entries_in_file(name, whole, scope, diagnostics);
  std::vector<WrittenEntry> entries;
  for (const Node& item : whole.items()) entries.push_back({"", item});
  for (const Entry& entry : whole.entries()) entries.push_back({entry.key.text(), entry.value});
  const auto is_one_value = [](const WrittenEntry& entry) { return entry.value.is_scalar(); };
  if (!entries.empty() && std::ranges::all_of(entries, is_one_value)) return entries;
  diagnostics.error(
      name.location(), quote(name.text()) + " is not a timetable or a list of single values",
      fmt::format(R"(under 'parameters', write {}: {{"09:00": 4, "09:30": 6, ...}})", name.text()));
  return {};
}

std::optional<double> sum_of_entries(const Node& name, const expression::Scope& scope,
                                     Diagnostics& diagnostics) {
  std::optional<double> sum;
  for (const auto& [key, value] : entries_of(name, scope, diagnostics)) {
    if (key == "repeat") continue;
    const auto number = expression::read_number(value, scope, diagnostics);
    if (!number) return std::nullopt;
    sum = sum.value_or(0) + *number;
  }
  return sum;
}

std::optional<double> hours_of_entries(const Node& name, const RunSection& run,
                                       const expression::Scope& scope, Diagnostics& diagnostics) {
  // This refuses dates too, which depend on more than the run's keys.
  if (entries_of(name, scope, diagnostics).empty()) return std::nullopt;
  const Origin origin{run.keys.start ? run.keys.start->value : ClockTime()};
  const Node whole = scope.resolve(name);
  const auto read =
      whole.is_map() ? read_numbered(whole, scope, origin, diagnostics) : std::nullopt;
  if (whole.is_list()) {
    diagnostics.error(name.location(), "a list has no hours",
                      fmt::format("its total is {}.sum", name.text()));
  }
  if (!read) return std::nullopt;
  const auto& [changes, period] = read->timetable;
  double end = period;
  if (run.length.duration) end = std::min(end, run.length.warmup + *run.length.duration);
  if (!std::isfinite(end)) {
    end = 2 * changes.back().time - changes[std::max<std::size_t>(changes.size(), 2) - 2].time;
  }
  double total = 0;
  for (std::size_t place = 0; place < changes.size(); ++place) {
    const auto number = expression::read_number(read->value_of(changes[place]), scope, diagnostics);
    if (!number) return std::nullopt;
    const double until = place + 1 < changes.size() ? std::min(changes[place + 1].time, end) : end;
    total += *number * std::max(until - changes[place].time, 0.0);
  }
  return convert(total, scope.time_unit(), TimeUnit::hours);
}

std::optional<Warning> open_all_night(const Node& name, const RunSection& run,
                                      const expression::Scope& scope) {
  const Node whole = scope.resolve(name);
  // A run of a set length is charged only for the hours that it lasts.
  if (run.length.duration || !whole.is_map() || whole.find("repeat") != nullptr)
    return std::nullopt;
  Diagnostics ignored;
  const Origin origin{run.keys.start ? run.keys.start->value : ClockTime()};
  const auto read = read_numbered(whole, scope, origin, ignored);
  if (!read || read->values.size() < 2 || !std::isfinite(read->timetable.period))
    return std::nullopt;
  const auto& [changes, period] = read->timetable;
  std::vector<double> hours(read->values.size());
  for (std::size_t place = 0; place < changes.size(); ++place) {
    const double until = place + 1 < changes.size() ? changes[place + 1].time : period;
    hours[static_cast<std::size_t>(changes[place].value)] +=
        convert(until - changes[place].time, scope.time_unit(), TimeUnit::hours);
  }
  const auto longest = static_cast<std::size_t>(std::ranges::max_element(hours) - hours.begin());
  const double night = std::exchange(hours[longest], 0);
  constexpr double shortest_night = 8;
  if (night < std::max(shortest_night, 2 * std::ranges::max(hours)) ||
      expression::read_number(read->values[longest], scope, ignored).value_or(0) == 0)
    return std::nullopt;
  return Warning{"open_all_night", name.text(),
                 fmt::format("{0}.hours counts one entry of '{0}' for {1:g} hours, until the next "
                             "begins. If nobody is on duty for that long, add an entry of 0 at "
                             "closing time; or use {0}.sum, which counts each entry once.",
                             name.text(), night)};
}

}  // namespace saltus
