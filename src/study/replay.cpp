#include "study/replay.hpp"

#include <algorithm>
#include <exception>

#include "experiment/replication/replicate.hpp"
#include "study/replay_channel.hpp"

namespace saltus::study {

Replay replay_of(const Results& results, const Experiment& experiment) {
  const std::vector<Scenario>& all = experiment.scenarios;
  Replay replay{0, results.replay.value_or(1), all.front().length.value_or(experiment.length)};
  if (results.scenarios.empty()) return replay;
  const ScenarioResults& first = results.scenarios.front();
  replay.scenario = std::ranges::find(all, first.name, &Scenario::name) - all.begin();
  const RunLength asked = all.at(replay.scenario).length.value_or(experiment.length);
  replay.length = {
      .duration = first.duration, .warmup = first.warmup, .max_events = asked.max_events};
  return replay;
}

Replay replay_of(const RunFailure& failure) {
  return {failure.scenario(), failure.replication(), failure.length(), true};
}

bool write_replay(const ReplayOutput& output, const ReplayOptions& options,
                  const Experiment& experiment, const Replay& replay, const ByteSink& sink,
                  const Control& control) {
  ReplayChannel channel(sink, control, output.noun);
  const ByteSink buffered = [&](std::string_view bytes) { channel.write(bytes); };
  const PreparedScenario prepared(experiment, replay.scenario);
  const RunLength& length = replay.length;
  const ReplaySource source{experiment, *prepared.scenario, replay.replication, length, options,
                            buffered};
  const std::unique_ptr<ReplayWriter> writer = output.open(source);
  const Task task{
      &prepared, {length.warmup, length.duration, length.max_events}, replay.replication};
  std::optional<double> end;
  try {
    const std::optional<Outcome> outcome =
        drive(writer->start(identify(replay.replication, experiment.sampling, nullptr)), task,
              [&](double share) { return channel.goes_on(share); });
    if (!outcome) return false;
    end = outcome->end;
  } catch (const std::exception&) {
    channel.rethrow_own_failure();
    if (!replay.will_fail) throw;
  }
  writer->finish(end);
  channel.flush();
  return true;
}

}  // namespace saltus::study
