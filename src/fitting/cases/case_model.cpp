#include "fitting/cases/case_model.hpp"

#include <fmt/format.h>

#include "fitting/arrivals/arrivals.hpp"
#include "fitting/cases/description.hpp"
#include "fitting/cases/log/reading.hpp"
#include "fitting/cases/log/summer_time.hpp"
#include "fitting/cases/paths/miner.hpp"
#include "fitting/cases/resources/grouping.hpp"
#include "fitting/cases/testing/verdict.hpp"
#include "fitting/distributions/pictures.hpp"
#include "input/tables/cells.hpp"

namespace saltus::fitting::cases {
namespace {

constexpr double usual_rare_share = 0.01;

double read_rare_share(const DataSource& source) {
  const std::optional<Node> given = source.option("rare");
  if (!given) return usual_rare_share;
  const std::optional<double> share = input::parse_number(given->text(), '.');
  if (share && *share >= 0 && *share <= 0.4) return *share;
  throw InputError(given->location(), "expected a share from 0 to 40%, such as 5% or 0.05");
}

SampleFit summarise_cycles(const EventLog& log, const DiscoverySettings& settings) {
  std::vector<double> times = log.cycle_times();
  for (double& time : times) time = settings.in_unit(time);
  const Law law = fit_law(times, {settings.unit(), true, {}, settings.laws.seed});
  const auto [least, most] = std::ranges::minmax(times);
  SampleFit sample{"from arrival to the last end", times.size(), law.mean, law.sd, least,
                   quantile_of(times, 0.5),        most};
  sample.advice = Advice::untested;
  sample.conclusion = fmt::format("There are {} cases, with {} events of {} activities.",
                                  log.cases.size(), log.events.size(), log.activities.size());
  if (least < most) sample.pictures = picture_data(stats::Observations(std::move(times), {}));
  return sample;
}

Guess guess_unfinished(const EventLog& log, std::size_t unfinished) {
  const auto set_aside =
      static_cast<std::size_t>(std::ranges::count(log.cases, false, &Case::is_whole));
  if (set_aside == 0) {
    return {"unfinished",
            fmt::format(
                "{} of the cases may be unfinished when the log ends, too many to set aside. If "
                "they are, paths and cycle times are too short, in the log and in the model.",
                unfinished),
            "--where CONDITION", real(unfinished)};
  }
  const std::size_t others = set_aside - unfinished;
  std::string words = fmt::format(
      "{} of the cases seem unfinished when the log ends. They count as arrivals and work, "
      "but not in paths and cycle times.",
      unfinished);
  if (others > 0)
    words += fmt::format(" Nor do the {} that came as late and are done, which are the quick ones.",
                         others);
  return {"unfinished", words, "--where CONDITION", real(unfinished)};
}

}  // namespace

FitResults fit_cases(DataSource& source, const Trials& trials) {
  const double rare = read_rare_share(source);
  const EventColumns columns = find_event_columns(source);
  EventLog log = read_event_log(source, columns);
  const DiscoverySettings settings{source.settings(), rare, 1, [&](const Progress& progress) {
                                     source.show_progress(progress);
                                   }};
  FirstModel result{.subject = "Cycle times", .guesses = {columns.guess}};
  if (log.is_dated && undo_summer_time(log) > 0) {
    result.guesses.push_back(
        {"summer_time",
         "The working day moves by an hour within the log, as summer time makes it do in UTC. All "
         "times were put on the clock of the first week."});
  }
  if (const Guess roles = assign_roles(log); !roles.code.empty()) result.guesses.push_back(roles);
  if (const std::size_t unfinished = mark_unfinished(log))
    result.guesses.push_back(guess_unfinished(log, unfinished));

  SampleFit cycles = summarise_cycles(log, settings);
  separate_namesakes(log, rare);

  const Moments moments = log.arrivals();
  const ArrivalModel arrivals = model_arrivals(moments, source);
  result.guesses.push_back(arrivals.guess);
  const Bench bench{
      trials,
      write_arrivals(arrivals, arrivals.calendar, flow_name, trials.path(), settings.unit()),
      {std::filesystem::path(source.request().file).filename().string(),
       trials.path().filename().string(), settings.unit(), runs_for(log)},
      "runs of the model"};
  const std::optional<Bench> shorter = shorten(bench, log, arrivals);
  Calibrated calibrated = calibrate(log, settings, shorter.value_or(bench));
  if (shorter) calibrated.runs = bench.measure(calibrated.model);
  ProcessHeading heading = bench.heading;
  heading.replications = replications_for(log.events.size());
  Draft draft = write_process(calibrated.model, bench.arrivals, heading, nullptr);
  result.text = std::move(draft.text);
  result.files = std::move(draft.files);
  describe(result, calibrated, log, settings);
  judge_whole(result, calibrated, log, bench, settings);
  result.holdout = judge_later_part(log, source, bench, settings);

  FitResults results{source.request().file, std::string(unit_name(*settings.unit())),
                     std::move(cycles)};
  results.whole.arrivals = arrivals.profile;
  note_clock({.has_unit = source.settings().unit.has_value(), .on_clock = log.is_dated},
             arrivals.calendar, results.whole);
  results.model = std::move(result);
  results.warnings = source.warnings();
  return results;
}

}  // namespace saltus::fitting::cases
