#include "fitting/visits/visit_log.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <tuple>

#include "base/text.hpp"
#include "fitting/visits/kinds.hpp"
#include "fitting/visits/log_rows.hpp"
#include "input/tables/cells.hpp"
#include "input/tables/row_tally.hpp"
#include "random/portable_math.hpp"

namespace saltus::fitting {
namespace {

/// What a row is good for.
enum class RowUse : std::uint8_t { visit, arrival, nothing };

void screen_missing(DataSource& source, const LogRows& rows, const std::vector<Fate>& fates,
                    std::vector<RowUse>& uses) {
  const bool has_patience = !is_turned_off(source, "patience");
  const bool has_outcomes = !rows.outcome.rows.empty();
  input::RowTally missing;
  for (std::size_t row = 0; row < uses.size(); ++row) {
    if (fates[row] != Fate::served) {
      if (!has_patience) uses[row] = RowUse::nothing;
    } else if (std::isnan(rows.wait[row]) || std::isnan(rows.service[row])) {
      uses[row] = has_outcomes ? RowUse::arrival : RowUse::nothing;
      missing.add(rows.data.rows[row], 0);
    }
  }
  if (missing.empty()) return;
  const input::Table& table = source.table();
  const std::string cause = "a time is empty or NA in " + missing.describe(table);
  if (source.choice("missing", {"skip", "error"}) == 1)
    throw InputError(missing.location(table), cause,
                     "to leave such rows out, say '--missing skip'");
  source.warn(missing.location(table), "missing_values",
              cause + (has_outcomes ? ", which count only as arrivals" : ", left out"));
}

/// Keeps the rows whose times are in order, or nearly. `minute` is 0 if the times have no unit.
void screen_order(DataSource& source, const LogRows& rows, double minute,
                  std::vector<RowUse>& uses) {
  std::vector<double> sorted = rows.service;
  std::erase_if(sorted, [](double service) { return !(service > 0); });
  const auto median = sorted.begin() + std::ssize(sorted) / 2;
  std::ranges::nth_element(sorted, median);
  // Two clocks may differ by so much, or one may drop its seconds.
  const double tolerance = std::max(minute, sorted.empty() ? 0 : 0.05 * *median);
  input::RowTally early;
  input::RowTally faulty;
  for (std::size_t row = 0; row < uses.size(); ++row) {
    if (uses[row] != RowUse::visit) continue;
    if (rows.wait[row] < -tolerance || rows.service[row] < 0) {
      faulty.add(rows.data.rows[row], 0);
      uses[row] = RowUse::arrival;
    } else if (rows.wait[row] < 0) {
      early.add(rows.data.rows[row], 0);
    }
  }
  const input::Table& table = source.table();
  if (!early.empty()) {
    source.warn(early.location(table), "early_starts",
                fmt::format("service starts just before the arrival in {}, taken as no wait",
                            early.describe(table)),
                "to leave such rows out, say '--negative skip'");
  }
  if (faulty.empty()) return;
  const std::string cause = "the times are out of order in " + faulty.describe(table);
  const bool has_none = std::ranges::count(uses, RowUse::visit) == 0;
  if (has_none || source.negative()) {
    throw InputError(faulty.location(table), cause,
                     has_none ? "see that --arrival, --start and --end name the right columns"
                              : "to leave such rows out, say '--negative skip'");
  }
  source.warn(faulty.location(table), "negative_values",
              cause + ", which count as arrivals, but not among the waits and services",
              "to leave them out altogether, say '--negative skip'");
}

/// Gives the visits' rows, in their order.
std::vector<std::uint32_t> add_visits(const LogRows& rows, const std::vector<Fate>& fates,
                                      const std::vector<RowUse>& uses, VisitLog& log) {
  const std::vector<double> arrivals = log.moments.on_local_clock();
  std::vector<std::uint32_t> order;
  for (std::uint32_t row = 0; row < uses.size(); ++row) {
    if (uses[row] == RowUse::visit) order.push_back(row);
  }
  const auto wait_of = [&](std::size_t row) {
    return std::isnan(rows.wait[row]) ? -HUGE_VAL : rows.wait[row];
  };
  std::ranges::stable_sort(order, [&](std::uint32_t a, std::uint32_t b) {
    return arrivals[a] != arrivals[b] ? arrivals[a] < arrivals[b] : wait_of(a) < wait_of(b);
  });
  // Sums leave noise, and one service must end at the very time when the next begins.
  const auto [first, last] = std::ranges::minmax(arrivals);
  const double extent = std::max({std::abs(first), std::abs(last), 1e-9});
  const double grain = portable::pow(10, std::ceil(std::log10(extent)) - 12);
  const auto tidy = [&](double time) { return std::round(time / grain) / (1 / grain); };
  const auto logged = [](const std::vector<double>& column, std::size_t row) {
    return !column.empty() && column[row] >= 0 ? static_cast<float>(std::min(column[row], 1e30))
                                               : -1.0F;
  };
  std::vector<bool> is_nobody;
  is_nobody.reserve(rows.server.texts.size());
  for (const std::string& name : rows.server.texts) is_nobody.push_back(input::is_missing(name));
  log.visits.reserve(order.size());
  for (const std::uint32_t row : order) {
    // An early start stays as logged, or the service would overlap the next.
    const double start = arrivals[row] + rows.wait[row] * log.scale;
    const bool has_server = !is_nobody.empty() && fates[row] == Fate::served &&
                            !is_nobody[static_cast<std::size_t>(rows.server.rows[row])];
    log.visits.push_back(
        {tidy(arrivals[row]), tidy(start), tidy(start + rows.service[row] * log.scale),
         rows.wait[row] < 0 ? 0 : rows.wait[row], rows.service[row], logged(rows.wrap_up, row),
         logged(rows.on_duty, row), has_server ? rows.server.rows[row] : -1, 0, fates[row]});
  }
  return order;
}

/// One who left at an unknown time had done so when its turn came: after the last of its kind to
/// arrive before it was served, and by the time that the next was.
void bound_departures(VisitLog& log) {
  std::vector<const Visit*> others(log.kinds.size());
  for (Visit& visit : log.visits) {
    const Visit*& before = others[visit.kind];
    if (visit.is_served()) before = &visit;
    if (!std::isnan(visit.wait)) continue;
    visit.start = std::max(visit.arrival, before != nullptr ? before->start : visit.arrival);
    visit.end = visit.start + (before != nullptr ? before->end - before->start : 0);
  }
  std::ranges::fill(others, nullptr);
  for (std::size_t i = log.visits.size(); i-- > 0;) {
    Visit& visit = log.visits[i];
    const Visit*& next = others[visit.kind];
    if (visit.is_served()) next = &visit;
    if (!std::isnan(visit.wait)) continue;
    const double latest = std::max(visit.start, next != nullptr ? next->start : visit.end);
    const bool took_its_turn = next != nullptr && next->arrival <= visit.start;
    visit.start = visit.end =
        took_its_turn ? latest : std::min((visit.start + latest) / 2, visit.end);
    visit.wait = (visit.start - visit.arrival) / log.scale;
  }
}

/// A column that is meant to say who served is of use only if each serves one at a time.
void check_servers(const DataSource& source, const Labels& servers, VisitLog& log) {
  std::vector<std::tuple<std::int32_t, double, double>> jobs;
  double served = 0;
  for (const Visit& visit :
       Visits(log.visits).first(std::min<std::size_t>(log.visits.size(), 100'000))) {
    served += visit.is_served() ? 1 : 0;
    if (visit.server >= 0) jobs.emplace_back(visit.server, visit.start, visit.end);
  }
  std::ranges::sort(jobs);
  double overlaps = 0;
  for (std::size_t i = 1; i < jobs.size(); ++i) {
    const auto& [server, start, end] = jobs[i - 1];
    const double overlap = end - std::get<1>(jobs[i]);
    overlaps +=
        std::get<0>(jobs[i]) == server && overlap > 2 * log.step + 0.1 * (end - start) ? 1 : 0;
  }
  if (overlaps <= 0.05 * served && static_cast<double>(jobs.size()) >= 0.95 * served) {
    log.server_column = servers.column;
    if (!source.option("server"))
      log.guesses.push_back(
          {"server_column", quote(servers.column) + " says who served.", "--server"});
    return;
  }
  for (Visit& visit : log.visits) visit.server = -1;
  log.guesses.push_back(
      {"server_column",
       fmt::format("{} was not taken to say who served, as it {}.", quote(servers.column),
                   overlaps > 0.05 * served ? "has one name on several services at once"
                                            : "is often empty"),
       "--server"});
}

double find_time_step(const VisitLog& log) {
  std::vector<double> services;
  for (std::size_t i = 0; i < log.visits.size(); i += log.visits.size() / 5000 + 1)
    services.push_back(log.visits[i].service);
  std::vector<double> times = services;
  for (std::size_t i = 0; i < log.visits.size(); i += log.visits.size() / 5000 + 1) {
    if (log.visits[i].is_served()) times.push_back(log.visits[i].wait);
  }
  // Anything coarser is more likely the true length of a service.
  return std::min(stats::find_step(times) * log.scale, log.moments.has_unit ? 60.0 : 1.0);
}

}  // namespace

VisitLog read_log(DataSource& source, const LogColumns& columns) {
  LogRows rows = read_rows(source, columns);
  const Unit unit = source.settings().unit;
  VisitLog log{
      .moments = source.moments(rows.data),
      .scale = unit ? convert(1, *unit, TimeUnit::seconds) : 1,
      .has_exact_times = columns.has_ends,
      .service = columns.service.empty() ? columns.stay + " less the wait" : columns.service,
      .service_is_column = rows.service_is_column};
  const std::vector<Fate> fates = find_fates(source, rows);
  std::vector<RowUse> uses(fates.size(), RowUse::visit);
  screen_missing(source, rows, fates, uses);
  screen_order(source, rows, unit ? convert(1, TimeUnit::minutes, *unit) : 0, uses);
  const std::vector<std::uint32_t> order = add_visits(rows, fates, uses, log);
  if (std::ranges::none_of(log.visits, &Visit::is_served)) {
    throw InputError(source.table().location(), "nobody in this log was served",
                     "see that --start, --end, --service and --gave-up name the right things");
  }
  std::size_t row = 0;
  std::erase_if(log.moments.times, [&](double) { return uses[row++] == RowUse::nothing; });
  std::ranges::sort(log.moments.times);
  log.step = find_time_step(log);
  log.guesses = std::move(rows.guesses);
  log.guesses.insert(log.guesses.begin(), columns.guess);
  if (!rows.server.rows.empty()) check_servers(source, rows.server, log);
  choose_kinds(source, rows.kinds, order, log);
  bound_departures(log);
  return log;
}

}  // namespace saltus::fitting
