#include "fitting/visits/first_model.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/network_path.hpp"
#include "fitting/arrivals/arrivals.hpp"
#include "fitting/visits/later_part.hpp"
#include "fitting/visits/model_text.hpp"
#include "fitting/visits/replay.hpp"
#include "fitting/visits/validation.hpp"

namespace saltus::fitting {
namespace {

namespace fs = std::filesystem;

/// The path by which a model in `folder` reaches the log.
std::string path_from(const fs::path& folder, const std::string& log) {
  if (folder.empty() || fs::path(log).is_absolute() || is_network_path(log)) return log;
  if (is_network_path(folder.string())) return fs::absolute(log).generic_string();
  return fs::proximate(log, folder).generic_string();
}

SampleFit fit_services(const VisitLog& log, const DataSource& source, const fs::path& path) {
  source.show_progress({"parts of the model", 0, 4});
  std::vector<double> services;
  for (const Visit& visit : log.visits) {
    if (visit.is_served()) services.push_back(visit.service);
  }
  SampleSettings settings = source.settings();
  settings.are_differences = log.has_exact_times;
  const Request& request = source.request();
  // The column would give the empty services of those who gave up too.
  if (log.service_is_column && services.size() == log.visits.size()) {
    settings.empirical =
        source.empirical(request.bytes ? request.file : path_from(path.parent_path(), request.file),
                         {Node::argument("--service", log.service), input::ColumnUse::amount});
  }
  SampleFit fit = fit_sample(log.service, services, settings);
  if (settings.family && fit.advice == Advice::empirical && !fit.fits.empty()) {
    fit.expression = fit.fits[0].expression;
    fit.conclusion +=
        fmt::format(" The model has the {} all the same, as asked.", fit.fits[0].distribution);
  }
  // It is about a fit that the model does not use.
  if (fit.expression.find("min=0") == std::string::npos)
    std::erase_if(fit.notes, [](const Warning& note) { return note.code == "cut_at_zero"; });
  return fit;
}

std::vector<Warning> model_notes(const VisitLog& log, const System& system,
                                 const std::vector<Warning>& warnings) {
  std::vector<Warning> notes{{"columns", "", log.guesses.front().message},
                             {"servers", "", system.staffing.reason}};
  if (!system.patience && std::ranges::count(warnings, "missing_values", &Warning::code) > 0) {
    notes.push_back({"incomplete_visits", "",
                     "Rows that lack a time were left out. If they are of people who gave up "
                     "waiting, true demand is higher."});
  }
  if (const auto caveat = utilization_caveat(system.arrivals.calendar))
    notes.push_back({"closed_hours", "", *caveat});
  return notes;
}

}  // namespace

FitResults fit_visits(DataSource& source, const Trials& trials) {
  const VisitLog log = read_log(source, find_log_columns(source));
  if (log.moments.times.front() == log.moments.times.back())
    throw InputError(source.table().location(),
                     "a model needs arrivals at two or more different times");
  const Unit unit = source.settings().unit;
  FitResults results{source.request().file, unit ? std::string(unit_name(*unit)) : "",
                     fit_services(log, source, trials.path())};
  results.warnings = source.warnings();
  System system = infer_system(log.visits, log.moments, log, source);
  calibrate(system, log.visits, source, trials);
  const Calendar& calendar = system.arrivals.calendar;
  results.whole.arrivals = system.arrivals.profile;
  note_clock(log.moments, calendar, results.whole);
  const Draft draft = write_model(system, calendar, source, trials.path()).draft;
  FirstModel& model = results.model.emplace(FirstModel{draft.text, system.staffing.most});
  for (const auto& [key, servers] : system.staffing.shifts)
    model.staffing.push_back({key, std::to_string(servers)});
  model.notes = model_notes(log, system, results.warnings);
  model.files = draft.files;
  model.guesses = log.guesses;
  model.guesses.insert(model.guesses.end(), system.guesses.begin(), system.guesses.end());
  if (system.kinds.size() > 1) model.listings.push_back(list_kinds(system, unit));
  const ScenarioResults replayed = replay(system, log.visits, source, trials);
  validate(model, log.visits, results.whole, find_omissions(system, log.visits, unit),
           trials.run(draft), replayed);
  model.holdout = test_on_later_part(log, calendar, results, source, trials);
  return results;
}

}  // namespace saltus::fitting
