#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "experiment/model_file/model_file.hpp"
#include "fitting/arrivals/arrivals.hpp"
#include "fitting/fit.hpp"
#include "fitting/source.hpp"
#include "fitting/visits/log_columns.hpp"
#include "fitting/visits/model_text.hpp"
#include "fitting/visits/staffing.hpp"
#include "fitting/visits/validation.hpp"

namespace saltus::fitting {
namespace {

namespace fs = std::filesystem;

/// A log's usable rows, in order of arrival.
struct VisitLog {
  Moments moments;
  std::vector<Visit> visits;
  std::vector<double> waits;  ///< In the results' unit, like the services.
  std::vector<double> services;
};

input::ColumnRequest service_request(const LogColumns& columns) {
  return {Node::argument("--end less --start", columns.service), input::ColumnUse::amount};
}

VisitLog read_log(DataSource& source, const LogColumns& columns) {
  using input::ColumnUse;
  std::vector<input::ColumnRequest> requests{
      {Node::argument("--arrival", columns.arrival), ColumnUse::moment},
      {Node::argument("--start less --arrival", columns.wait), ColumnUse::amount},
      service_request(columns)};
  if (columns.server) requests.push_back({*source.option("server"), ColumnUse::label});
  const input::Columns data = source.read(requests);
  VisitLog log{source.moments(data)};
  const Unit unit = source.settings().unit;
  const double scale = unit ? convert(1, *unit, TimeUnit::seconds) : 1;
  std::vector<std::pair<std::pair<double, double>, std::size_t>> order;
  double extent = 0;
  for (std::size_t row = 0; row < data.rows.size(); ++row) {
    const double wait = data.columns[1].values[row];
    if (wait < 0 || data.columns[2].values[row] < 0)
      throw InputError(data.location(row), "this visit's times are out of order",
                       "to leave such rows out, say '--negative skip'");
    order.push_back({{log.moments.times[row], wait}, row});
    extent = std::max(extent, std::abs(log.moments.times[row]));
  }
  std::ranges::sort(order);
  std::ranges::sort(log.moments.times);
  // Sums leave noise, and one service must end at the very time when the next begins.
  const double grain = std::pow(10, std::ceil(std::log10(std::max(extent, 1e-9))) - 12);
  const auto tidy = [&](double time) { return std::round(time / grain) / (1 / grain); };
  for (const auto& [times, row] : order) {
    const double start = times.first + times.second * scale;
    log.waits.push_back(times.second);
    log.services.push_back(data.columns[2].values[row]);
    log.visits.push_back({tidy(times.first), tidy(start), tidy(start + log.services.back() * scale),
                          columns.server ? data.columns[3].values[row] : 0});
  }
  return log;
}

void check_model_options(const DataSource& source) {
  for (const char* name : {"column", "by", "gaps"}) {
    if (const auto given = source.option(name)) {
      throw InputError(given->location(), "this cannot be used with --model",
                       "a log's columns are named with --arrival, --start and --end, and "
                       "its rows picked with --where");
    }
  }
}

Staffing settle_staffing(const DataSource& source, const VisitLog& log, const Calendar& calendar,
                         Cycle cycle) {
  const auto given = source.whole("servers", 1, 1'000'000);
  if (!given)
    return infer_staffing(log.visits, source.option("server").has_value(), calendar, cycle);
  const auto servers = static_cast<int>(*given);
  return {servers, {{"", servers}}, fmt::format("Servers: {}, as given.", servers)};
}

ScenarioResults run_text(const ModelFile& file, std::uint64_t seed, const ModelKinds& kinds) {
  return run_study(load_study(file, {.run = {{"seed", std::to_string(seed)}}}, kinds))
      .scenarios.front();
}

ModelFile replay_file(const ModelParts& parts, const VisitLog& log) {
  const double scale = parts.unit ? convert(1, *parts.unit, TimeUnit::seconds) : 1;
  std::string trace = "time,service\n";
  for (std::size_t i = 0; i < log.visits.size(); ++i)
    trace += fmt::format("{},{}\n", (log.moments.times[i] - parts.calendar.from) / scale,
                         log.services[i]);
  return {"replay.yaml", write_replay(parts, "visits.csv"), {{"visits.csv", std::move(trace)}}};
}

void keep_chosen_family(SampleFit& service) {
  if (service.advice != Advice::empirical || service.fits.empty()) return;
  service.expression = service.fits[0].expression;
  service.conclusion +=
      fmt::format(" The model has the {} all the same, as asked.", service.fits[0].distribution);
}

std::vector<Warning> model_notes(const ModelParts& parts, const LogColumns& columns,
                                 const std::vector<Warning>& warnings) {
  std::vector<Warning> notes{{"columns", "", columns.summary},
                             {"servers", "", parts.staffing.reason}};
  if (std::ranges::count(warnings, "missing_values", &Warning::code) > 0) {
    notes.push_back({"incomplete_visits", "",
                     "Rows that lack a time were left out. If they are of people who gave up "
                     "waiting, true demand is higher."});
  }
  if (const auto caveat = utilization_caveat(parts.calendar))
    notes.push_back({"closed_hours", "", *caveat});
  return notes;
}

/// The path by which a model in `folder` reaches the log.
std::string path_from(const fs::path& folder, const std::string& log) {
  if (folder.empty() || fs::path(log).is_absolute()) return log;
  return fs::proximate(log, folder).generic_string();
}

}  // namespace

FitResults fit_model(const Request& request, const fs::path& path, const ModelKinds& kinds) {
  DataSource source(request);
  check_model_options(source);
  const LogColumns columns = find_log_columns(source);
  const VisitLog log = read_log(source, columns);
  if (log.moments.times.front() == log.moments.times.back())
    throw InputError(source.table().location(),
                     "a model needs arrivals at two or more different times");
  SampleSettings settings = source.settings();
  const std::string file =
      request.bytes ? request.file : path_from(path.parent_path(), request.file);
  settings.are_differences = true;
  settings.empirical = source.empirical(file, service_request(columns));
  FitResults results{request.file, settings.unit ? std::string(unit_name(*settings.unit)) : "",
                     fit_sample(columns.service, log.services, settings)};
  results.warnings = source.warnings();
  if (settings.family) keep_chosen_family(results.whole);
  const Calendar calendar(log.moments, Stream(settings.seed, 0, "calendar"));
  results.whole.arrivals =
      profile_arrivals(calendar, source.cycle(), Stream(settings.seed, 0, "spacing"));
  note_clock(log.moments, calendar, results.whole);
  const Staffing staffing = settle_staffing(source, log, calendar, results.whole.arrivals->cycle);
  const ModelParts parts{fs::path(request.file).filename().string(),
                         path.filename().string(),
                         settings.unit,
                         calendar,
                         results.whole,
                         staffing,
                         std::clamp<std::size_t>(100 * (100'000 / log.visits.size()), 40, 200)};
  FirstModel model{write_model(parts), staffing.most};
  for (const auto& [key, servers] : staffing.shifts)
    model.staffing.push_back({key, std::to_string(servers)});
  model.notes = model_notes(parts, columns, results.warnings);
  ModelFile written{path, model.text};
  if (request.bytes) written.data[file] = *request.bytes;
  validate(model, log.waits, results.whole, run_text(written, settings.seed, kinds),
           run_text(replay_file(parts, log), settings.seed, kinds));
  results.model = std::move(model);
  return results;
}

}  // namespace saltus::fitting
