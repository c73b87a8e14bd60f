#include "study/animation.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "animation/page.hpp"
#include "base/files.hpp"
#include "experiment/replication/replicate.hpp"
#include "experiment/replication/rerun.hpp"
#include "expression/values.hpp"
#include "input/tables/empirical.hpp"
#include "report/numbers.hpp"
#include "study/replay_channel.hpp"

namespace saltus::study {
namespace {

using Ending = animation::Screening::Ending;

constexpr std::size_t usual_bytes = 5'000'000;
constexpr std::size_t max_bytes = 100'000'000;

const film::Filmable& filmable(const Scenario& scenario) {
  const auto* model = dynamic_cast<const film::Filmable*>(scenario.model.get());
  if (model == nullptr) throw std::invalid_argument(animation_output().refusal);
  return *model;
}

struct Moments {
  std::optional<double> from;
  std::optional<double> until;
};

std::optional<double> read_span_end(const Experiment& experiment, const Scenario& scenario,
                                    const char* flag, const std::string& text) {
  if (text.empty()) return std::nullopt;
  const TimeUnit unit = parse_time_unit(experiment.time_unit).value_or(TimeUnit::minutes);
  const double clock = scenario.model->charts().clock.value_or(0);
  Files files;
  Diagnostics diagnostics;
  const std::optional<double> time =
      expression::read_moment(Node::argument(flag, text), input::make_scope(unit, files),
                              Origin{{convert(clock, unit, TimeUnit::seconds)}}, diagnostics);
  diagnostics.throw_if_errors();
  return time;
}

[[noreturn]] void refuse_late_start(const Experiment& experiment, double from, double end) {
  throw std::invalid_argument(fmt::format("--animation-from is at {}, but the run ends at {}",
                                          report::time_text(from, experiment.time_unit),
                                          report::time_text(end, experiment.time_unit)));
}

Moments read_span(const Experiment& experiment, const Scenario& scenario,
                  const AnimationSpan& span) {
  const Moments moments{read_span_end(experiment, scenario, "--animation-from", span.from),
                        read_span_end(experiment, scenario, "--animation-until", span.until)};
  const double from = moments.from.value_or(0);
  if (moments.until && *moments.until <= from) {
    throw std::invalid_argument(fmt::format(
        "--animation-until is at {}, which is not after the animation's start at {}; a clock time "
        "means the first such time after the run's start",
        report::time_text(*moments.until, experiment.time_unit),
        report::time_text(from, experiment.time_unit)));
  }
  return moments;
}

void check_animation(const Experiment& experiment, const Scenario& scenario,
                     const ReplayOptions& options) {
  filmable(scenario);
  const std::optional<double> from = read_span(experiment, scenario, span_of(options)).from;
  const RunLength length = scenario.length.value_or(experiment.length);
  // Batches and pilot runs may lengthen the run.
  if (!from || !length.duration || length.choose_warmup || experiment.sampling.batches) return;
  const double end = length.warmup + *length.duration;
  if (*from >= end) refuse_late_start(experiment, *from, end);
}

struct Shot {
  film::Film film;
  double end = 0;
  Ending ending = Ending::run_ends;
};

/// Nothing if it was interrupted.
std::optional<Shot> shoot(const Take& take, film::Reel& reel, const Control& control) {
  const auto& [experiment, replay, title] = take;
  const ByteSink no_sink;
  ReplayChannel channel(no_sink, control, "animation");
  const PreparedScenario prepared(*experiment, replay.scenario);
  const std::unique_ptr<film::Camera> camera = filmable(*prepared.scenario).camera(reel);
  const RunLength& length = replay.length;
  const Task task{
      &prepared, {length.warmup, length.duration, length.max_events}, replay.replication};
  Shot shot;
  try {
    const std::optional<Outcome> outcome =
        drive(camera->start(identify(replay.replication, experiment->sampling, nullptr)), task,
              [&](double share) { return channel.goes_on(share) && !reel.has_stopped(); });
    if (!outcome && !reel.has_stopped()) return std::nullopt;
    if (outcome) reel.run_ended(shot.end = outcome->end);
  } catch (const std::exception&) {
    channel.rethrow_own_failure();
    if (!replay.will_fail) throw;
    shot.ending = Ending::run_fails;
  }
  if (reel.has_stopped()) shot.ending = reel.is_full() ? Ending::no_room : Ending::as_asked;
  if (shot.ending != Ending::run_ends) shot.end = reel.end();
  shot.film = camera->finish();
  return shot;
}

/// Gives the screening its panes and its end, and says whether that was done uninterrupted. The
/// span lasts as long as the longest run, unless a film is cut short.
bool shoot_all(std::span<const Take> takes, std::optional<double> until, const Control& control,
               animation::Screening& screening) {
  const std::size_t room = (until ? max_bytes : usual_bytes) - animation::frame_bytes;
  screening.panes.clear();
  screening.until = 0;
  screening.ending = Ending::run_ends;
  for (const Take& take : takes) {
    const bool is_cut = screening.ending != Ending::run_ends;
    film::Reel reel(screening.from, is_cut ? screening.until : until.value_or(HUGE_VAL),
                    room / takes.size());
    std::optional<Shot> shot = shoot(take, reel, control);
    if (!shot) return false;
    if (!is_cut || shot->ending == Ending::no_room) {
      screening.ending = shot->ending;
      screening.until =
          shot->ending == Ending::run_ends ? std::max(screening.until, shot->end) : shot->end;
    }
    screening.panes.push_back({take.title, std::move(shot->film)});
  }
  return true;
}

/// Where measuring begins in all of them. What leads up to a failure is shown from the start.
double usual_start(std::span<const Take> takes, std::optional<double> until) {
  double from = 0;
  for (const Take& take : takes) {
    if (!take.replay.will_fail) from = std::max(from, take.replay.length.warmup);
  }
  return from < until.value_or(HUGE_VAL) ? from : 0;
}

}  // namespace

Take take_of(const Results& results, const Experiment& experiment, std::size_t scenario,
             std::optional<std::uint64_t> replication) {
  const Scenario& own = scenario_of(results, scenario, experiment);
  const ScenarioResults& found = results.scenarios[scenario];
  const std::uint64_t first = results.replay.value_or(1);
  if (replication && *replication - first >= found.replications)
    throw std::invalid_argument(fmt::format("these results have no replication {}", *replication));
  const RunLength length{.duration = found.duration,
                         .warmup = found.warmup,
                         .max_events = own.length.value_or(experiment.length).max_events};
  const auto place = static_cast<std::size_t>(&own - experiment.scenarios.data());
  return {&experiment, {place, replication.value_or(first), length}, found.name};
}

std::optional<std::string> animate(std::span<const Take> takes, const AnimationSpan& span,
                                   const Control& control) {
  if (takes.empty() || takes.size() > 2)
    throw std::invalid_argument("an animation plays one scenario, or two side by side");
  const Experiment& experiment = *takes.front().experiment;
  const Replay& first = takes.front().replay;
  const auto [from, until] = read_span(experiment, experiment.scenarios[first.scenario], span);
  animation::Screening screening{
      .title = experiment.name,
      .subtitle =
          fmt::format("Replication {}, seed {}.", first.replication, experiment.sampling.seed),
      .time_unit = experiment.time_unit,
      .from = from.value_or(usual_start(takes, until))};
  if (!shoot_all(takes, until, control, screening)) return std::nullopt;
  if (screening.from > 0 && screening.until <= screening.from) {
    if (from) refuse_late_start(experiment, *from, screening.until);
    screening.from = 0;  // The run was over within its warm-up.
    if (!shoot_all(takes, until, control, screening)) return std::nullopt;
  }
  screening.follows_warmup = !from && screening.from > 0;
  return animation::page(screening);
}

const ReplayOutput& animation_output() {
  static const ReplayOutput output{
      .keyword = "animation",
      .help = "Write an animation of the first two scenarios, as one HTML file",
      .noun = "animation",
      .refusal = "this kind of model has no animation",
      .options = {{"animation_from", "TIME", "Animate from this time, not from the warm-up's end"},
                  {"animation_until", "TIME", "Animate up to this time, even if that passes 5 MB"}},
      .check = check_animation};
  return output;
}

AnimationSpan span_of(const ReplayOptions& options) {
  const auto value = [&](const char* keyword) {
    return options.contains(keyword) ? options.at(keyword).front() : "";
  };
  return {value("animation_from"), value("animation_until")};
}

}  // namespace saltus::study
