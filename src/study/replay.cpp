#include "study/replay.hpp"

#include <algorithm>
#include <chrono>
#include <exception>

#include "experiment/replication/replicate.hpp"

namespace saltus::study {
namespace {

/// The front end's side of a replay: the sink, the progress and the interrupt. It keeps what they
/// throw, which must not be taken for the failure that the replay is meant to show.
class ReplayChannel {
 public:
  ReplayChannel(const ByteSink& sink, const Control& control, std::string_view stage)
      : sink_(sink), control_(control), stage_(stage) {}

  void write(std::string_view bytes) {
    buffer_ += bytes;
    if (buffer_.size() >= buffer_bytes) flush();
  }

  void flush() {
    guarded([&] { sink_(buffer_); });
    buffer_.clear();
    show_progress();
  }

  bool goes_on(double share) {
    share_ = share;
    show_progress();
    return control_.interrupt == nullptr || !*control_.interrupt;
  }

  void rethrow_own_failure() const {
    if (failure_) std::rethrow_exception(failure_);
  }

 private:
  using Clock = std::chrono::steady_clock;
  static constexpr std::size_t buffer_bytes = std::size_t{1} << 16U;

  void guarded(const std::function<void()>& call) {
    rethrow_own_failure();
    try {
      call();
    } catch (const std::exception&) {
      failure_ = std::current_exception();
      throw;
    }
  }

  void show_progress() {
    if (!control_.progress || Clock::now() < next_showing_) return;
    guarded([&] { control_.progress({stage_, share_, 1}); });
    next_showing_ = Clock::now() + std::chrono::milliseconds(100);
  }

  const ByteSink& sink_;
  const Control& control_;
  std::string_view stage_;
  std::string buffer_;
  double share_ = 0;
  Clock::time_point next_showing_ = Clock::time_point::min();
  std::exception_ptr failure_;
};

}  // namespace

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
