#include "input/trace.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "base/dates.hpp"
#include "base/files.hpp"
#include "base/text.hpp"
#include "input/tables/clock_order.hpp"
#include "input/tables/columns.hpp"
#include "input/tables/table.hpp"

namespace saltus::input {

struct Trace::Rows {
  std::string key;
  std::vector<Column> columns;  ///< The time, then each attribute.
};

namespace {

bool is_on_clock(const Column& column) {
  return column.kind == ColumnKind::date || column.kind == ColumnKind::clock;
}

void sort_by_time(std::vector<Column>& columns) {
  const std::vector<double>& times = columns[0].values;
  if (std::ranges::is_sorted(times)) return;
  std::vector<std::uint32_t> order(times.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](std::uint32_t row) { return std::pair(times[row], row); });
  std::vector<double> sorted(order.size());
  for (Column& column : columns) {
    std::ranges::transform(order, sorted.begin(),
                           [&](std::uint32_t row) { return column.values[row]; });
    column.values.swap(sorted);
  }
}

void warn_of_doubtful_times(const Columns& data, const TableOptions& options,
                            Diagnostics& diagnostics) {
  const Column& time = data.columns[0];
  const auto [earliest, latest] = std::ranges::minmax(time.values);
  if (time.kind == ColumnKind::number && earliest > 20000 && earliest > 20 * (latest - earliest)) {
    diagnostics.warning(
        data.location(0), "late_trace",
        fmt::format("the first arrival is at {}, long after time 0", earliest),
        fmt::format("if these numbers are dates, say {} or {}",
                    options.spell("dates", "spreadsheet"), options.spell("dates", "unix")));
  }
  if (!time.clock_changes.empty()) {
    const ClockChange& change = time.clock_changes.front();
    diagnostics.warning(
        data.table->location(), "clock_change",
        fmt::format("the clocks change by {}, and the model's does not: arrivals then come {} "
                    "minutes {} by it than by the log's",
                    format_date(change.from + change.lead).substr(0, 10),
                    std::abs(change.lead) / 60, change.lead > 0 ? "earlier" : "later"),
        "if the model has a timetable of clock times, take the UTC offsets out of the file");
  }
  if (time.kind != ColumnKind::clock || time.has_days) return;
  const std::optional<std::size_t> back = find_clock_going_back(time.values);
  if (!back) return;
  diagnostics.warning(
      data.location(*back), "past_midnight",
      "the clock goes back here, but with no dates all rows are taken to be on one day",
      "if they are not, give the time as 'Date + Time'");
}

bool check_attributes(const std::vector<Column>& columns,
                      const std::vector<ColumnRequest>& requests, Diagnostics& diagnostics) {
  for (std::size_t i = 1; i < columns.size(); ++i) {
    if (!is_on_clock(columns[i]) ||
        (columns[i].kind == columns[0].kind && columns[i].has_days == columns[0].has_days))
      continue;
    diagnostics.error(
        requests[i].column.location(),
        fmt::format("{} holds dates or clock times, but not in the form of the arrival times",
                    quote(columns[i].name)),
        "give both in one form, or a duration as 'End - Start'");
    return false;
  }
  return true;
}

/// Clock times with no day stand for the first such time from the origin on.
double zero_of(const Column& time, const Origin& origin) {
  if (time.kind == ColumnKind::date) return *origin.date;
  const double period = time.has_days ? seconds_per_week : seconds_per_day;
  const double zero = std::fmod(origin.clock.seconds, period);
  return zero > time.values.front() ? zero - period : zero;
}

Trace::Values values_from(const Trace& trace, std::size_t index, const Origin& origin,
                          const expression::Scope& scope) {
  const Column& column = trace.rows->columns[index];
  if (!is_on_clock(column)) return {trace.rows, &column.values};
  const Column& time = trace.rows->columns[0];
  const double shift =
      column.utc_offset && time.utc_offset ? *column.utc_offset - *time.utc_offset : 0;
  const double zero = zero_of(time, origin) + shift;
  Diagnostics none;
  return scope.files().cached<std::vector<double>>(
      fmt::format("times {} {}\n{}", index, zero, trace.rows->key), none, [&](Diagnostics&) {
        auto times = std::make_shared<std::vector<double>>(column.values);
        for (double& value : *times)
          value = convert(date_difference(value, zero), TimeUnit::seconds, scope.time_unit());
        return times;
      });
}

void count_from(Trace& trace, const Origin& origin, const expression::Scope& scope) {
  trace.times = values_from(trace, 0, origin, scope);
  for (std::size_t i = 0; i < trace.attributes.size(); ++i)
    trace.attributes[i].values = values_from(trace, i + 1, origin, scope);
}

std::shared_ptr<const Trace::Rows> read_trace_rows(const std::shared_ptr<const Table>& table,
                                                   const std::vector<ColumnRequest>& requests,
                                                   const TableOptions& options,
                                                   const expression::Scope& scope,
                                                   Diagnostics& diagnostics) {
  const std::string key = "trace\n" + columns_cache_key(*table, requests, options, scope);
  return scope.files().cached<Trace::Rows>(
      key, diagnostics, [&](Diagnostics& found) -> std::shared_ptr<const Trace::Rows> {
        std::optional<Columns> data = read_columns(table, requests, options, scope, found);
        if (!data || !check_attributes(data->columns, requests, found)) return nullptr;
        unfold_weeks(*data, found);
        warn_of_doubtful_times(*data, options, found);
        auto rows = std::make_shared<Trace::Rows>(Trace::Rows{key, std::move(data->columns)});
        data.reset();
        sort_by_time(rows->columns);
        return rows;
      });
}

std::optional<Origin> earliest_of(const Column& time) {
  const double first = time.values.front();
  if (time.kind == ColumnKind::date) return Origin{{time_of_week(first), true}, first};
  if (time.kind == ColumnKind::clock) return Origin{{first, time.has_days}};
  return std::nullopt;
}

/// How far a trace's clock is ahead of UTC, less how far another's is; 0 unless both say.
double clock_lead(const Trace& trace, const Trace& other) {
  const std::optional<double> own = trace.rows->columns[0].utc_offset;
  const std::optional<double> others = other.rows->columns[0].utc_offset;
  return own && others ? *own - *others : 0;
}

/// The trace that starts first. Dated traces come before those with only clock times.
const Trace* first_to_start(std::span<Trace* const> traces) {
  const Trace* first = nullptr;
  for (const Trace* trace : traces) {
    if (!trace->origin) continue;
    const auto rank = [&](const Trace& each) {
      return std::pair(!each.origin->date, each.origin->date.value_or(each.origin->clock.seconds) -
                                               clock_lead(each, *trace));
    };
    if (first == nullptr || rank(*trace) < rank(*first)) first = trace;
  }
  return first;
}

}  // namespace

std::optional<Trace> read_trace(MapReader& arrivals, const expression::Scope& scope) {
  Diagnostics& diagnostics = arrivals.diagnostics();
  const std::size_t errors = diagnostics.error_count();
  const Node* file = arrivals.required("file");
  const Node* time = arrivals.required("time");
  const TableOptions options = read_table_options(arrivals, scope);
  std::vector<ColumnRequest> requests{{time ? *time : Node(), ColumnUse::moment}};
  Trace trace;
  if (const Node* attributes = arrivals.optional("attributes")) {
    for (const Entry& entry :
         read_entries(*attributes, "attributes and their columns", diagnostics)) {
      requests.push_back({entry.value, ColumnUse::any});
      trace.attributes.push_back({entry.key});
    }
  }
  if (file == nullptr || time == nullptr || diagnostics.error_count() > errors) return std::nullopt;
  const std::shared_ptr<const Table> table = open_table(*file, options, scope, diagnostics);
  trace.rows = table ? read_trace_rows(table, requests, options, scope, diagnostics) : nullptr;
  if (!trace.rows) return std::nullopt;
  for (std::size_t i = 0; i < trace.attributes.size(); ++i) {
    trace.attributes[i].type = trace.rows->columns[i + 1].type();
    for (const std::string& text : trace.rows->columns[i + 1].texts) scope.intern(text);
  }
  trace.origin = earliest_of(trace.rows->columns[0]);
  count_from(trace, trace.origin.value_or(Origin{}), scope);
  return trace;
}

Origin align_traces(std::span<Trace* const> traces, std::optional<ClockTime> start,
                    const expression::Scope& scope) {
  const Trace* first = first_to_start(traces);
  if (first == nullptr) return {start.value_or(ClockTime{})};
  Origin origin = *first->origin;
  if (start && origin.date) {
    const double period = start->has_day ? seconds_per_week : seconds_per_day;
    *origin.date -= std::fmod(origin.clock.seconds - start->seconds + seconds_per_week, period);
    origin.clock.seconds = time_of_week(*origin.date);
  } else if (start) {
    origin.clock = *start;
  }
  for (Trace* trace : traces) {
    Origin own = origin;
    if (own.date) *own.date += clock_lead(*trace, *first);
    count_from(*trace, own, scope);
  }
  return origin;
}

}  // namespace saltus::input
