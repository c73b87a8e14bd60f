#include <fmt/format.h>

#include <algorithm>

#include "base/dates.hpp"
#include "base/text.hpp"
#include "expression/values.hpp"
#include "input/tables/columns.hpp"
#include "input/tables/table.hpp"
#include "models/epidemic/read/reader.hpp"

namespace saltus::epidemic {
namespace {

/// A figure for a whole day stands at its noon.
std::optional<double> time_of_date(Reader& reader, double date, const Location& where) {
  const Plan& plan = reader.plan;
  if (!plan.date) {
    reader.diagnostics.error(where, "dates need to know on which one the run starts",
                             "add it at the top of the model, as in 'start_date: 2024-01-31'");
    return std::nullopt;
  }
  if (std::fmod(date, seconds_per_day) == 0) date += seconds_per_day / 2;
  return convert(date_difference(date, *plan.date), TimeUnit::seconds, plan.time_unit);
}

void warn_of_numbered_dates(Reader& reader, const input::Columns& data,
                            const input::TableOptions& options) {
  const input::Column& times = data.columns[0];
  const double latest_start = std::max(20'000.0, 1000 * reader.plan.clock.day);
  if (times.kind != input::ColumnKind::number || std::ranges::min(times.values) <= latest_start)
    return;
  reader.diagnostics.warning(
      data.location(0), "late_figures", "these figures begin years after the run starts",
      fmt::format("if the times are dates, say {} or {}", options.spell("dates", "spreadsheet"),
                  options.spell("dates", "unix")));
}

Observations observations_from_table(Reader& reader, const Node& node) {
  const std::size_t errors = reader.diagnostics.error_count();
  input::MapReader map(node, "figures from a file", reader.diagnostics);
  const Node* file = map.required("file");
  const Node* time = map.required("time");
  const Node* value = map.required("value");
  const input::TableOptions options = input::read_table_options(map, reader.scope);
  map.finish();
  if (reader.diagnostics.error_count() > errors) return {};
  const auto table = input::open_table(*file, options, reader.scope, reader.diagnostics);
  if (!table) return {};
  const auto data = input::read_columns(
      table, {{*time, input::ColumnUse::moment}, {*value, input::ColumnUse::amount}}, options,
      reader.scope, reader.diagnostics);
  if (!data) return {};
  const input::Column& times = data->columns[0];
  if (times.kind == input::ColumnKind::clock) {
    reader.diagnostics.error(time->location(), quote(times.name) + " holds times of day",
                             "give dates, or times from the start");
    return {};
  }
  warn_of_numbered_dates(reader, *data, options);
  Observations observations;
  for (std::size_t i = 0; i < times.values.size(); ++i) {
    const auto when = times.kind == input::ColumnKind::date
                          ? time_of_date(reader, times.values[i], time->location())
                          : times.values[i];
    if (!when) return {};
    observations.emplace_back(*when, data->columns[1].values[i]);
  }
  return observations;
}

Observations read_observations(Reader& reader, const Node& node) {
  if (node.find("file") != nullptr) return observations_from_table(reader, node);
  const auto number = [&](const Node& value) {
    return expression::read_number(value, reader.scope, reader.diagnostics,
                                   expression::Sign::not_negative);
  };
  if (!node.is_list() && !node.is_map()) {
    reader.diagnostics.error(
        node.location(), "expected figures, but found " + node.describe(),
        "write one for each day, as [3, 8, 26]; {time: value}; or {file:, time:, value:}");
  }
  Observations observations;
  double day = 0.5;
  for (const Node& item : node.items()) {
    if (!item.is_null())
      observations.emplace_back(day * reader.plan.clock.day, number(item).value_or(0));
    ++day;
  }
  for (const auto& [key, value] : node.entries()) {
    const std::optional<double> date = parse_plain_date(key.text());
    const auto when = date ? time_of_date(reader, *date, key.location())
                           : expression::read_time(key, reader.scope, reader.diagnostics);
    observations.emplace_back(when.value_or(0), number(value).value_or(0));
  }
  return observations;
}

}  // namespace

void read_observed(Reader& reader, const Node& node) {
  Plan& plan = reader.plan;
  for (const auto& [name, value] : input::read_entries(node, "states", reader.diagnostics)) {
    Observations observations = read_observations(reader, reader.scope.resolve(value));
    std::ranges::sort(observations);
    if (!observations.empty() && observations.front().first < 0) {
      reader.diagnostics.warning(name.location(), "observed_before_start",
                                 "some of these figures are from before the run starts",
                                 "they are not drawn");
      std::erase_if(observations, [](const auto& each) { return each.first < 0; });
    }
    if (name.text() == "new_infections" && !reader.find(name.text(), "state")) {
      plan.observed_infections = std::move(observations);
    } else if (const std::optional<Index> state = reader.index_of(name, "state")) {
      plan.observed[*state] = std::move(observations);
    }
  }
}

}  // namespace saltus::epidemic
