#include "fitting/visits/log_rows.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <unordered_map>
#include <utility>

#include "base/text.hpp"
#include "input/tables/cells.hpp"
#include "random/portable_math.hpp"

namespace saltus::fitting {
namespace {

using input::ColumnUse;

Labels count_labels(const input::Column& column) {
  Labels labels{column.name, column.texts};
  std::unordered_map<double, std::int32_t> places;
  for (const std::string& text : labels.texts)
    places.emplace(expression::text_code(text), static_cast<std::int32_t>(places.size()));
  labels.rows.reserve(column.values.size());
  for (const double code : column.values)
    labels.rows.push_back(
        places.try_emplace(code, static_cast<std::int32_t>(places.size())).first->second);
  labels.texts.resize(places.size());
  return labels;
}

/// Where there are starts and ends, other times are needed only for those who were never served.
bool needs_more_times(DataSource& source, const LogColumns& columns) {
  if (!columns.has_ends || !columns.outcome.empty()) return true;
  const std::size_t start = source.spec_of(Node::argument("--start", columns.wait)).columns.back();
  const input::Table& table = source.table();
  input::Cells cells;
  for (std::size_t row = 0; row < table.row_count(); row += table.row_count() / 50'000 + 1) {
    table.split(row, cells);
    if (input::is_missing(cells[start])) return true;
  }
  return false;
}

/// A "duration" that is never less than the wait, as by chance it often would be, includes it.
bool includes_wait(const std::vector<double>& waits, const std::vector<double>& durations) {
  std::size_t less = 0;
  std::size_t less_by_chance = 0;
  for (std::size_t row = 0; row < waits.size(); ++row) {
    const double other = durations[(row + waits.size() / 2) % waits.size()];
    less += durations[row] > 0 && durations[row] < waits[row] ? 1 : 0;
    less_by_chance += other > 0 && other < waits[row] ? 1 : 0;
  }
  return less_by_chance >= 20 && 50 * less < less_by_chance;
}

std::vector<double> subtract(const std::vector<double>& whole, const std::vector<double>& part) {
  std::vector<double> rest(whole.size());
  for (std::size_t row = 0; row < rest.size(); ++row) {
    rest[row] = whole[row] - part[row];
    if (std::abs(rest[row]) < 1e-9 * std::abs(whole[row])) rest[row] = 0;
  }
  return rest;
}

void complete_durations(const DataSource& source, const LogColumns& columns, LogRows& rows) {
  const bool is_doubtful = !source.option("service") && columns.stay.empty() && !rows.wait.empty();
  if (is_doubtful && includes_wait(rows.wait, rows.service)) {
    rows.stay = std::exchange(rows.service, {});
    rows.guesses.push_back(
        {"whole_stay",
         quote(columns.service) + " is never less than the wait, so it was taken to include it.",
         "--service"});
  }
  rows.service_is_column = !rows.service.empty() && !columns.lacks_unit;
  if (rows.service.empty()) rows.service = subtract(rows.stay, rows.wait);
  if (rows.wait.empty()) rows.wait = subtract(rows.stay, rows.service);
}

/// Of those who came while another waited, the share who did not wait themselves.
std::optional<double> share_walking_past(const std::vector<double>& arrivals,
                                         const std::vector<double>& waits, double seconds) {
  std::vector<std::size_t> order(std::min<std::size_t>(arrivals.size(), 100'000));
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](std::size_t row) { return arrivals[row]; });
  double queue_ends = -HUGE_VAL;
  double came = 0;
  double passed = 0;
  double unhindered = 0;
  for (const std::size_t row : order) {
    if (std::isnan(waits[row])) continue;
    unhindered += waits[row] <= 0 ? 1 : 0;
    if (arrivals[row] + seconds < queue_ends) {
      ++came;
      passed += waits[row] <= 0 ? 1 : 0;
    }
    queue_ends = std::max(queue_ends, arrivals[row] + waits[row] * seconds);
  }
  if (came < 20 || unhindered < 20) return std::nullopt;
  return passed / came / (unhindered / static_cast<double>(order.size()));
}

/// A wait that is logged beside the start shows its unit by agreeing with it, or is of no use.
void match_queued(LogRows& rows) {
  double logged = 0;
  double found = 0;
  for (std::size_t row = 0; row < rows.wait.size(); ++row) {
    if (!(rows.wait[row] >= 0 && rows.queued[row] >= 0)) continue;
    logged += rows.queued[row];
    found += rows.wait[row];
  }
  const double factor =
      portable::pow(60, std::round(portable::log(found / logged) / portable::log(60)));
  if (!(std::abs(factor * logged / found - 1) < 0.5)) rows.queued.clear();
  for (double& wait : rows.queued) wait *= factor;
}

/// Where all seem to wait, but a column of queueing says that many did not, something comes before
/// the queue, such as a menu. They then arrive when that is over.
void skip_step_before(const DataSource& source, const LogColumns& columns, LogRows& rows) {
  input::Column& arrivals = rows.data.columns[0];
  if (rows.queued.empty() ||
      (arrivals.kind != input::ColumnKind::date && arrivals.kind != input::ColumnKind::clock))
    return;
  const auto is_known = [&](std::size_t row) {
    return rows.service[row] > 0 && rows.wait[row] >= 0 && rows.queued[row] >= 0;
  };
  double count = 0;
  double odd = 0;
  double unqueued = 0;
  double before = 0;
  for (std::size_t row = 0; row < rows.wait.size(); ++row) {
    if (!is_known(row)) continue;
    ++count;
    odd += rows.wait[row] <= rows.queued[row] ? 1 : 0;
    unqueued += rows.queued[row] == 0 ? 1 : 0;
    before += rows.wait[row] - rows.queued[row];
  }
  if (count == 0 || odd > 0.03 * count || unqueued < 0.1 * count) return;
  const TimeUnit unit = source.settings().unit.value_or(TimeUnit::minutes);
  for (std::size_t row = 0; row < rows.wait.size(); ++row) {
    const double step = is_known(row) ? rows.wait[row] - rows.queued[row] : before / count;
    arrivals.values[row] += std::round(convert(step, unit, TimeUnit::seconds));
    if (is_known(row)) rows.wait[row] = rows.queued[row];
  }
  rows.guesses.push_back(
      {"step_before",
       fmt::format("Waits are {}: the {} before that, on average, is no queueing, and is left out.",
                   quote(columns.queued), amount_text(before / count, unit, 2)),
       "--arrival", before / count});
}

/// Seconds that are read as minutes make long queues that newcomers seem to walk past.
void settle_duration_unit(DataSource& source, const std::vector<std::vector<double>*>& plain,
                          LogRows& rows) {
  const std::optional<double> passing =
      plain[0] == &rows.wait ? share_walking_past(rows.data.columns[0].values, rows.wait, 60)
                             : std::nullopt;
  std::vector<double> lengths = rows.service.empty() ? *plain.back() : rows.service;
  std::erase_if(lengths, [](double length) { return !(length > 0); });
  const bool are_long =
      !lengths.empty() && stats::Observations(std::move(lengths), {}).quantile(0.5) >= 60;
  const TimeUnit unit =
      (passing ? *passing > 0.3 : are_long) ? TimeUnit::seconds : TimeUnit::minutes;
  const double factor = convert(1, unit, source.settings().unit.value_or(TimeUnit::minutes));
  for (std::vector<double>* values : plain) {
    for (double& value : *values) value *= factor;
  }
  const std::string cause =
      fmt::format("durations have no unit, and were taken as {}", unit_name(unit));
  source.warn(source.table().location(), "unit_guessed", "the " + cause,
              "give their unit with --unit");
  rows.guesses.push_back({"unit", "The " + cause + ".", "--unit"});
}

}  // namespace

LogRows read_rows(DataSource& source, const LogColumns& columns) {
  const bool keeps_negatives =
      source.negative().value_or(input::Handling::keep) == input::Handling::keep;
  LogRows rows{.kinds = std::vector<Labels>(columns.kinds.size()),
               .has_starts = columns.has_starts};
  std::vector<input::ColumnRequest> requests{
      {Node::argument("--arrival", columns.arrival), ColumnUse::moment}};
  std::vector<std::vector<double>*> amounts;
  const auto add_amount = [&](const char* flag, const std::string& column,
                              std::vector<double>& values) {
    if (column.empty()) return;
    const bool is_main = &values == &rows.wait || &values == &rows.service;
    requests.push_back(
        {Node::argument(flag, column), ColumnUse::amount, keeps_negatives || !is_main, {}, true});
    amounts.push_back(&values);
  };
  add_amount(!columns.has_starts ? "--wait" : "--start less --arrival", columns.wait, rows.wait);
  add_amount(!columns.has_ends ? "--service" : "--end less --start", columns.service, rows.service);
  if (needs_more_times(source, columns)) {
    add_amount("--end less --arrival", columns.stay, rows.stay);
    add_amount("--wait", columns.queued, rows.queued);
    add_amount("DATA", columns.until_left, rows.until_left);
  }
  add_amount("--wrap-up", columns.wrap_up, rows.wrap_up);
  if (!columns.on_duty.empty())
    add_amount("--on-duty", columns.on_duty + " as number", rows.on_duty);
  std::vector<Labels*> labels;
  const auto add_labels = [&](const char* flag, const std::string& column, Labels& target) {
    if (column.empty()) return;
    requests.push_back({Node::argument(flag, column), ColumnUse::label});
    labels.push_back(&target);
  };
  add_labels("--outcome", columns.outcome, rows.outcome);
  add_labels("--server", columns.server, rows.server);
  for (std::size_t i = 0; i < columns.kinds.size(); ++i)
    add_labels("--kind", columns.kinds[i], rows.kinds[i]);
  rows.data = source.read(requests);
  std::size_t next = 1;
  std::vector<std::vector<double>*> plain;
  for (std::vector<double>* values : amounts) {
    input::Column& column = rows.data.columns[next++];
    *values = std::move(column.values);
    if (column.kind == input::ColumnKind::number && values != &rows.on_duty)
      plain.push_back(values);
  }
  for (Labels* target : labels) *target = count_labels(rows.data.columns[next++]);
  rows.data.columns.resize(1);
  if (std::erase(plain, &rows.queued) > 0 && columns.lacks_unit) match_queued(rows);
  if (columns.lacks_unit && !plain.empty()) settle_duration_unit(source, plain, rows);
  complete_durations(source, columns, rows);
  skip_step_before(source, columns, rows);
  return rows;
}

}  // namespace saltus::fitting
