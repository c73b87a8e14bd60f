#include "experiment/replication/replicate.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <stdexcept>

#include "base/decimal.hpp"
#include "experiment/families.hpp"
#include "experiment/replication/method.hpp"
#include "experiment/replication/ticks.hpp"
#include "random/draw_witness.hpp"

namespace saltus {
namespace {

constexpr std::uint64_t events_between_heartbeats = 16'384;
constexpr double forever = std::numeric_limits<double>::infinity();

/// The sum as the user would work it out: 0.7 + 0.1 must not fall short of an event at 0.8.
double end_of(const Plan& plan) {
  if (!plan.duration) return forever;
  const double sum = plan.warmup + *plan.duration;
  if (plan.warmup == 0 || sum == std::floor(sum)) return sum;
  const std::string digits = fmt::format("{:.15g}", sum);
  double rounded = sum;
  read_decimal(digits, rounded);
  return std::max(sum, rounded);
}

class Driver {
 public:
  Driver(std::unique_ptr<Run> run, const Task& task, const Heartbeat& heartbeat)
      : prepared_(*task.prepared),
        plan_(task.plan),
        watched_(task.replication >= first_pilot ? prepared_.guides : prepared_.watched),
        heartbeat_(heartbeat),
        end_(through_its_tick(end_of(plan_), prepared_.length.tick)),
        run_(std::move(run)),
        is_pooled_(task.replication < first_pilot),
        pooling_(prepared_.metrics.size()) {}

  std::optional<Outcome> drive() {
    if (plan_.warmup > 0) warm_up();
    for (std::size_t checkpoint = 1; checkpoint <= plan_.checkpoints; ++checkpoint) {
      advance(std::min(end_, plan_.warmup + static_cast<double>(checkpoint) * plan_.spacing));
      if (outcome_.stop != Stop::time) break;
      measure();
      for (const std::size_t metric : watched_) {
        outcome_.trace.push_back(outcome_.values[metric].value_or(std::nan("")));
      }
      if (is_pooled_ && ends_a_section(checkpoint)) pooling_.end_section(*run_);
    }
    advance(end_);
    if (abandoned_) return std::nullopt;
    finish();
    return std::move(outcome_);
  }

 private:
  /// A long run's histograms are cut into sections, each at least a batch long. The last ends with
  /// the run.
  [[nodiscard]] bool ends_a_section(std::size_t checkpoint) const {
    const std::size_t sections =
        std::min(plan_.checkpoints / checkpoints_per_batch, MergedHistogram::sections);
    return checkpoint < plan_.checkpoints && checkpoint * sections / plan_.checkpoints >
                                                 (checkpoint - 1) * sections / plan_.checkpoints;
  }

  void warm_up() {
    advance(through_its_tick(plan_.warmup, prepared_.length.tick));
    run_->restart_measuring();
    if (outcome_.stop == Stop::time) return;
    outcome_.warnings.push_back({"warmup_too_long", "",
                                 "The run was over before the warm-up ended, so nothing was "
                                 "measured. Shorten the warm-up."});
  }

  void advance(double until) {
    const std::uint64_t most = plan_.max_events.value_or(std::numeric_limits<std::uint64_t>::max());
    while (!over_) {
      const std::uint64_t left = most - std::min(most, run_->events());
      outcome_.stop = run_->advance(until, std::min(left, events_between_heartbeats));
      if (is_anomaly(outcome_.stop)) throw std::runtime_error(describe_anomaly());
      if (outcome_.stop == Stop::time || outcome_.stop == Stop::drained) return;
      over_ = outcome_.stop != Stop::event_count || run_->events() >= most;
      if (over_) return;
      const double by_events = static_cast<double>(run_->events()) / static_cast<double>(most);
      abandoned_ = over_ = !heartbeat_(std::max(run_->now() / end_, by_events));
    }
  }

  [[nodiscard]] std::string describe_anomaly() const {
    return fmt::format(outcome_.stop == Stop::time_stands_still
                           ? fmt::runtime("time stands still at {}: events there never end")
                           : fmt::runtime("too many events are pending at time {}"),
                       run_->now());
  }

  void measure() {
    outcome_.values.assign(prepared_.metrics.size(), std::nullopt);
    run_->measure(outcome_.values);
  }

  void finish() {
    measure();
    for (std::size_t metric = 0; metric < outcome_.values.size(); ++metric) {
      std::optional<double>& value = outcome_.values[metric];
      if (!value || std::isfinite(*value)) continue;
      const std::string& name = prepared_.metrics[metric].name;
      outcome_.warnings.push_back(
          {"not_a_number", name,
           fmt::format("{} came out as {}, and was left out.", name, *value)});
      value.reset();
    }
    if (is_pooled_) pooling_.end_section(*run_);
    outcome_.pooling = std::move(pooling_).take();
    outcome_.events = run_->events();
    outcome_.end = run_->now();
    for (Warning& warning : run_->finish()) outcome_.warnings.push_back(std::move(warning));
  }

  const PreparedScenario& prepared_;
  const Plan& plan_;
  const std::vector<std::size_t>& watched_;
  const Heartbeat& heartbeat_;
  double end_;
  std::unique_ptr<Run> run_;
  bool is_pooled_;
  PoolingRecorder pooling_;
  Outcome outcome_;
  bool over_ = false;
  bool abandoned_ = false;
};

}  // namespace

Replication identify(std::uint64_t number, const Sampling& sampling, Log* log) {
  if (!sampling.antithetic || number >= first_pilot) return {sampling.seed, number, false, log};
  return {sampling.seed, (number + 1) / 2, number % 2 == 0, log};
}

PreparedScenario::PreparedScenario(const Experiment& experiment, std::size_t place)
    : PreparedScenario(experiment, experiment.scenarios[place], place) {}

PreparedScenario::PreparedScenario(const Experiment& experiment,
                                   std::shared_ptr<const CompiledScenario> own)
    : PreparedScenario(experiment, own->scenario, own->recipe.base) {
  compiled = std::move(own);
}

PreparedScenario::PreparedScenario(const Experiment& experiment, const Scenario& own,
                                   std::size_t place)
    : scenario(&own),
      index(place),
      length(scenario->length.value_or(experiment.length)),
      metrics(model().metrics()),
      are_members(find_members(metrics)) {
  for (std::size_t metric = 0; metric < metrics.size(); ++metric) {
    if (!metrics[metric].steady_average) continue;
    watched.push_back(metric);
    if (!are_members[metric]) guides.push_back(metric);
  }
}

std::optional<std::size_t> PreparedScenario::find(std::string_view metric) const {
  const auto found = std::ranges::find(metrics, metric, &Metric::name);
  if (found == metrics.end()) return std::nullopt;
  return found - metrics.begin();
}

std::optional<Outcome> replicate(const Task& task, const Sampling& sampling, Log* log,
                                 const Heartbeat& heartbeat) {
  const Replication replication = identify(task.replication, sampling, log);
  detail::take_has_drawn();
  const Model& model = task.prepared->model();
  const auto* chooser = task.plan.max_events ? dynamic_cast<const ChoosesMethod*>(&model) : nullptr;
  auto outcome =
      drive(chooser != nullptr ? chooser->start_by_events(replication) : model.start(replication),
            task, heartbeat);
  if (outcome) outcome->has_drawn = detail::take_has_drawn();
  return outcome;
}

std::optional<Outcome> drive(std::unique_ptr<Run> run, const Task& task,
                             const Heartbeat& heartbeat) {
  return Driver(std::move(run), task, heartbeat).drive();
}

}  // namespace saltus
