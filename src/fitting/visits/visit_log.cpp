#include "fitting/visits/visit_log.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <tuple>

#include "input/tables/row_tally.hpp"

namespace saltus::fitting {
namespace {

using input::ColumnUse;
using input::Handling;

input::Columns read_visit_columns(DataSource& source, const LogColumns& columns) {
  std::vector<input::ColumnRequest> requests{
      {Node::argument("--arrival", columns.arrival), ColumnUse::moment},
      {Node::argument("--start less --arrival", columns.wait), ColumnUse::amount},
      service_request(columns)};
  const Handling negative = source.negative().value_or(Handling::keep);
  requests[1].keeps_negatives = requests[2].keeps_negatives = negative == Handling::keep;
  if (columns.server) requests.push_back({*source.option("server"), ColumnUse::label});
  return source.read(requests);
}

/// The rows whose times are in order, or nearly. `minute` is 0 if the times have no unit.
std::vector<std::size_t> usable_rows(DataSource& source, const input::Columns& data,
                                     double minute) {
  const std::vector<double>& waits = data.columns[1].values;
  const std::vector<double>& services = data.columns[2].values;
  std::vector<double> sorted = services;
  const auto median = sorted.begin() + std::ssize(sorted) / 2;
  std::ranges::nth_element(sorted, median);
  // Two clocks may differ by so much, or one may drop its seconds.
  const double tolerance = std::max(minute, 0.05 * *median);
  input::RowTally early;
  input::RowTally faulty;
  std::vector<std::size_t> rows;
  for (std::size_t row = 0; row < waits.size(); ++row) {
    if (waits[row] < -tolerance || services[row] < 0) {
      faulty.add(data.rows[row], 0);
      continue;
    }
    if (waits[row] < 0) early.add(data.rows[row], 0);
    rows.push_back(row);
  }
  const input::Table& table = source.table();
  if (!early.empty()) {
    source.warn(early.location(table), "early_starts",
                fmt::format("service starts just before the arrival in {}, taken as no wait",
                            early.describe(table)),
                "to leave such rows out, say '--negative skip'");
  }
  if (faulty.empty()) return rows;
  const std::string cause = "the times are out of order in " + faulty.describe(table);
  if (rows.empty() || source.negative()) {
    throw InputError(faulty.location(table), cause,
                     rows.empty() ? "see that --arrival, --start and --end name the right columns"
                                  : "to leave such rows out, say '--negative skip'");
  }
  source.warn(faulty.location(table), "negative_values",
              cause + ", which count as arrivals, but not among the waits and services",
              "to leave them out altogether, say '--negative skip'");
  return rows;
}

}  // namespace

input::ColumnRequest service_request(const LogColumns& columns) {
  return {Node::argument("--end less --start", columns.service), ColumnUse::amount};
}

VisitLog read_log(DataSource& source, const LogColumns& columns) {
  input::Columns data = read_visit_columns(source, columns);
  VisitLog log{source.moments(data)};
  const Unit unit = source.settings().unit;
  const double scale = unit ? convert(1, *unit, TimeUnit::seconds) : 1;
  const std::vector<double> arrivals = log.moments.on_local_clock();
  const std::vector<double>& waits = data.columns[1].values;
  std::vector<std::size_t> rows =
      usable_rows(source, data, unit ? convert(1, TimeUnit::minutes, *unit) : 0);
  std::ranges::sort(rows, {},
                    [&](std::size_t row) { return std::tuple(arrivals[row], waits[row], row); });
  std::ranges::sort(log.moments.times);
  // Sums leave noise, and one service must end at the very time when the next begins.
  const double extent =
      std::max({std::abs(log.moments.times.front()), std::abs(log.moments.times.back()), 1e-9});
  const double grain = std::pow(10, std::ceil(std::log10(extent)) - 12);
  const auto tidy = [&](double time) { return std::round(time / grain) / (1 / grain); };
  for (const std::size_t row : rows) {
    // An early start stays as logged, or the service would overlap the next.
    const double start = arrivals[row] + waits[row] * scale;
    log.arrivals.push_back(arrivals[row]);
    log.waits.push_back(std::max(waits[row], 0.0));
    log.services.push_back(data.columns[2].values[row]);
    log.visits.push_back({tidy(std::min(arrivals[row], start)), tidy(start),
                          tidy(start + log.services.back() * scale),
                          columns.server ? data.columns[3].values[row] : 0});
  }
  return log;
}

}  // namespace saltus::fitting
