#include "experiment/sampling/pilots.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "base/text.hpp"
#include "experiment/replication/ticks.hpp"

namespace saltus {
namespace {

constexpr std::size_t pilot_runs = 8;
constexpr std::size_t pilots_at_once = 32;
constexpr std::uint64_t probe_events = 2'000;
constexpr std::uint64_t max_probe_events = 200'000'000;
/// Pilots that have not settled after so many events each, or so many doublings, give up.
constexpr double max_pilot_events = 4e6;
constexpr int max_doublings = 40;
/// A chosen duration aims for at least the first number of events, and at most the second.
constexpr double fewest_run_events = 2e5;
constexpr double max_run_events = 5e7;

/// MSER would take the few times that so small a share is seen for the effect of the start.
bool is_rare(std::span<const Batches> runs) {
  return std::ranges::all_of(runs, [](const Batches& run) {
    return std::accumulate(run.begin(), run.end(), 0.0) < 0.01 * static_cast<double>(run.size());
  });
}

/// Shifts the runs so that their second halves have one mean.
void align_levels(std::vector<Batches>& runs) {
  const auto level_of = [](const Batches& run) {
    const std::span<const double> late = std::span(run).subspan(run.size() / 2);
    return std::accumulate(late.begin(), late.end(), 0.0) / static_cast<double>(late.size());
  };
  double common = 0;
  for (const Batches& run : runs) common += level_of(run) / static_cast<double>(runs.size());
  for (Batches& run : runs) {
    const double shift = common - level_of(run);
    for (double& batch : run) batch += shift;
  }
}

/// Finds how long one scenario takes to forget its start. A probe finds its scale of time; then
/// several runs are made, twice as long each round, until they are long beside what they show.
class Pilot {
 public:
  explicit Pilot(Sample& sample) : sample_(&sample), cycle_(sample.prepared.model().cycle()) {
    // Each member of a family needs some events, and shorter rounds would be spent in measuring.
    const auto of_members = std::ranges::count(sample.prepared.are_members, true);
    probe_events_ = std::max(probe_events, 2 * static_cast<std::uint64_t>(of_members));
  }

  void add_tasks(std::vector<Task>& tasks) const {
    const PreparedScenario& prepared = sample_->prepared;
    const std::optional<std::uint64_t>& most = prepared.length.max_events;
    if (done_) return;
    if (spacing_ == 0) {
      const Plan probe{.max_events = std::min(probe_events_, most.value_or(probe_events_))};
      tasks.push_back({&prepared, probe, first_pilot});
      return;
    }
    for (std::size_t run = 0; run < pilot_runs; ++run) {
      tasks.push_back({&prepared, {0, horizon(), most, batches_, spacing_}, first_pilot + run});
    }
  }

  /// Takes the outcomes of its own tasks from the front.
  void take(std::span<const std::optional<Outcome>>& outcomes) {
    if (done_) return;
    const std::size_t count = spacing_ == 0 ? 1 : pilot_runs;
    if (spacing_ == 0) {
      read_probe(*outcomes.front());
    } else {
      read_runs(outcomes.first(count));
    }
    outcomes = outcomes.subspan(count);
  }

  [[nodiscard]] Sample& sample() const { return *sample_; }
  [[nodiscard]] double warmup() const { return in_cycles(warmup_); }
  [[nodiscard]] double events_in(double time) const { return time * event_rate_; }

  /// Long enough for a replication's mean to be near normal, and for the warm-up to cost little.
  [[nodiscard]] double duration() const {
    if (event_rate_ == 0) return in_cycles(1);
    const double wanted = std::max(10 * warmup_, fewest_run_events / event_rate_);
    return in_cycles(std::max(std::min(wanted, max_run_events / event_rate_), warmup_));
  }

 private:
  [[nodiscard]] double horizon() const { return spacing_ * static_cast<double>(batches_); }
  [[nodiscard]] double in_cycles(double time) const {
    return cycle_ > 0 ? std::ceil(time / cycle_) * cycle_ : round_up(time);
  }

  void read_probe(const Outcome& probe) {
    const PreparedScenario& prepared = sample_->prepared;
    const bool ended = probe.stop != Stop::event_count || probe.events < probe_events_;
    if (probe.end <= 0 && !ended && probe_events_ < max_probe_events) {
      probe_events_ *= 16;
      return;
    }
    if (probe.end > 0) event_rate_ = static_cast<double>(probe.events) / probe.end;
    if (probe.end <= 0 || prepared.guides.empty()) {
      give_up(
          "no_steady_state",
          "No warm-up was used, because nothing in this model is an average that settles. If it "
          "should start from a busy state, give the warm-up as a time.");
      return;
    }
    const double first =
        ended ? probe.end / 2 : std::max(probe.end, prepared.length.duration.value_or(0) / 4);
    if (cycle_ * static_cast<double>(batches_) > first) batches_ = 32;
    spacing_ = in_cycles(first / static_cast<double>(batches_));
    first_horizon_ = horizon();
  }

  void read_runs(std::span<const std::optional<Outcome>> runs) {
    const PreparedScenario& prepared = sample_->prepared;
    double events = 0;
    for (const auto& run : runs) {
      if (run->trace.size() < batches_ * prepared.guides.size()) {
        give_up("unsettled",
                "The pilot runs came to an end before the model settled, so the warm-up may be too "
                "short. Let the model run for longer, or give the warm-up as a time.");
        return;
      }
      events += static_cast<double>(run->events) / pilot_runs;
    }
    event_rate_ = events / horizon();
    const std::vector<std::size_t> unsettled = judge(runs);
    const bool exhausted = events >= max_pilot_events || ++doublings_ > max_doublings;
    if (unsettled.empty()) {
      done_ = true;
    } else if (exhausted) {
      explain(runs, unsettled);
    } else {
      spacing_ *= 2;
    }
  }

  [[nodiscard]] std::vector<Batches> batches_of(std::span<const std::optional<Outcome>> runs,
                                                std::size_t column, std::size_t count) const {
    std::vector<Batches> all;
    for (const auto& run : runs) {
      all.push_back(to_batches(run->trace, sample_->prepared.guides.size(), column, count));
      if (all.back().empty()) return {};
    }
    return all;
  }

  /// Sets the warm-up, and returns the columns for which these runs are too short to tell.
  ///
  /// MSER alone stops too early in a busy queue, where the start's effect hides in the noise. So
  /// the warm-up is also three correlation lengths, which leaves under 1% of an M/M/1 queue's bias.
  std::vector<std::size_t> judge(std::span<const std::optional<Outcome>> runs) {
    const PreparedScenario& prepared = sample_->prepared;
    const double quarter = static_cast<double>(batches_) / 4;
    std::vector<std::size_t> unsettled;
    double needed = 0;
    for (std::size_t column = 0; column < prepared.guides.size(); ++column) {
      const Metric& metric = prepared.metrics[prepared.guides[column]];
      if (metric.diverges) continue;
      std::vector<Batches> batches = batches_of(runs, column, batches_);
      if (!prepared.model().settles_alike()) align_levels(batches);
      if (batches.empty() || is_flat(batches)) continue;
      if (metric.quantity == Quantity::share && is_rare(batches)) continue;
      const std::size_t dropped = mser_truncation(batches);
      const double memory = 3 * correlation_length(batches, dropped);
      if (static_cast<double>(dropped) > quarter || memory > quarter) unsettled.push_back(column);
      needed = std::max({needed, 2 * static_cast<double>(dropped), memory});
    }
    warmup_ = std::clamp(needed, 1.0, 2 * quarter) * spacing_;
    return unsettled;
  }

  void explain(std::span<const std::optional<Outcome>> runs,
               const std::vector<std::size_t>& unsettled) {
    const PreparedScenario& prepared = sample_->prepared;
    std::vector<std::string> names;
    for (const std::size_t column : unsettled) {
      const Metric& metric = prepared.metrics[prepared.guides[column]];
      names.push_back(metric.name);
      if (!metric.exact && metric.quantity != Quantity::share &&
          keeps_growing(batches_of(runs, column, trend_batches), 1)) {
        sample_->grew_in_pilots.push_back(prepared.guides[column]);
      }
    }
    if (sample_->grew_in_pilots.empty()) {
      give_up(
          "unsettled",
          fmt::format("Pilot runs of length {:g} were too short for {} to settle, so the warm-up "
                      "may be too short. The load may be very close to 100%.",
                      horizon(), list_words(names, "and")));
      return;
    }
    // No warm-up is long enough, so a long one would only waste time.
    warmup_ = first_horizon_ / 2;
    done_ = true;
  }

  void give_up(std::string code, std::string message) {
    done_ = true;
    if (!sample_->prepared.length.choose_warmup) return;
    sample_->warnings.push_back({std::move(code), "", std::move(message)});
  }

  Sample* sample_;
  double cycle_;
  std::uint64_t probe_events_ = 0;
  std::size_t batches_ = 128;
  double spacing_ = 0;  // 0 while probing.
  double first_horizon_ = 0;
  int doublings_ = 0;
  double event_rate_ = 0;
  double warmup_ = 0;
  bool done_ = false;
};

void fly(Runner& runner, std::span<Pilot> pilots) {
  for (;;) {
    std::vector<Task> tasks;
    for (const Pilot& pilot : pilots) pilot.add_tasks(tasks);
    const auto outcomes = runner.run(tasks);
    if (tasks.empty() || runner.interrupted()) return;
    std::span<const std::optional<Outcome>> rest = outcomes;
    for (Pilot& pilot : pilots) pilot.take(rest);
  }
}

}  // namespace

double round_up(double value) {
  if (value <= 0 || !std::isfinite(value)) return value;
  double scale = 1;
  if (value >= 10) {
    while (value / scale >= 100) scale *= 10;
    return std::ceil(value / scale) * scale;
  }
  while (value * scale < 10) scale *= 10;
  return std::ceil(value * scale - 1e-9) / scale;
}

void choose_lengths(Runner& runner, std::span<Sample* const> samples, bool shared) {
  std::vector<Pilot> pilots;
  for (Sample* sample : samples) {
    const RunLength& length = sample->prepared.length;
    if (length.choose_warmup || length.choose_duration) pilots.emplace_back(*sample);
  }
  for (std::size_t first = 0; first < pilots.size(); first += pilots_at_once) {
    fly(runner, std::span(pilots).subspan(first, std::min(pilots_at_once, pilots.size() - first)));
    if (runner.interrupted()) return;
  }
  double warmup = 0;
  double duration = 0;
  for (const Pilot& pilot : pilots) {
    warmup = std::max(warmup, pilot.warmup());
    duration = std::max(duration, pilot.duration());
  }
  for (const Pilot& pilot : pilots) {
    Sample& sample = pilot.sample();
    const RunLength& length = sample.prepared.length;
    // A scenario on a far shorter scale of time could not afford the others' length.
    const double longest = length.choose_duration ? duration : warmup;
    const bool share = shared && pilot.events_in(longest) <= 4 * max_run_events;
    if (length.choose_warmup)
      sample.plan.warmup = up_to_a_tick(share ? warmup : pilot.warmup(), length.tick);
    if (length.choose_duration)
      sample.plan.duration = up_to_a_tick(share ? duration : pilot.duration(), length.tick);
  }
}

}  // namespace saltus
