#include "experiment/sampling/sample.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>
#include <string_view>

#include "experiment/families.hpp"
#include "experiment/limits.hpp"
#include "experiment/sampling/rare_events.hpp"
#include "saltus/stats/tally.hpp"

namespace saltus {
namespace {

/// The test for a trend needs no more, and the other replications are spared the checkpoints.
constexpr std::uint64_t traced_replications = 32;

/// As far apart as will fit, in whole cycles, so that a daily peak is not taken for a trend.
double trend_spacing(double duration, double cycle) {
  const double spacing = duration / trend_batches;
  return cycle > 0 ? std::floor(spacing / cycle) * cycle : spacing;
}

std::vector<double> present_among(std::span<const std::optional<double>> values) {
  std::vector<double> present(values.size());
  auto end = present.begin();
  for (const auto& value : values) {
    if (value) *end++ = *value;
  }
  present.erase(end, present.end());
  return present;
}

Pools make_pools(const Experiment& experiment, const PreparedScenario& prepared) {
  std::vector<std::size_t> needed;
  for (const Precision& precision : experiment.sampling.precision) {
    if (const auto metric = prepared.find(precision.metric)) needed.push_back(*metric);
  }
  return {limits::histogram_bytes / experiment.scenarios.size(), std::move(needed)};
}

}  // namespace

std::optional<double> mean_of(std::span<const std::optional<double>> values) {
  Tally tally;
  tally.add(present_among(values));
  return std::isfinite(tally.mean().value_or(0)) ? tally.mean() : std::nullopt;
}

Interval interval_of(std::span<const std::optional<double>> values, double confidence) {
  Interval interval = student_interval(present_among(values), confidence);
  if (!std::isfinite(interval.mean.value_or(0))) interval.mean.reset();
  if (!interval.mean || !std::isfinite(interval.half_width.value_or(0)))
    interval.half_width.reset();
  return interval;
}

Interval sequential_interval_of(std::span<const std::optional<double>> values, double confidence) {
  Interval interval = interval_of(values, confidence);
  if (interval.half_width.value_or(0) == 0) return interval;
  const auto count = static_cast<double>(interval.count);
  const double critical = student_critical_value(count - 1, confidence);
  const double deviation = *interval.half_width / critical * std::sqrt(count);
  double skewness = 0;
  for (const auto& value : values) {
    const double score = value ? (*value - *interval.mean) / deviation : 0;
    skewness += score * score * score / count;
  }
  *interval.half_width *=
      1 + std::abs(skewness) * (2 * critical * critical + 1) / (6 * critical * std::sqrt(count));
  return interval;
}

double one_sided_share(double confidence) {
  constexpr double many = 1000;
  return student_critical_value(many, std::max(2 * confidence - 1, 0.01)) /
         student_critical_value(many, confidence);
}

Values differences(const Values& left, const Values& right) {
  Values result(std::min(left.size(), right.size()));
  for (std::size_t index = 0; index < result.size(); ++index) {
    if (left[index] && right[index]) result[index] = *left[index] - *right[index];
  }
  return result;
}

Values pair_means(const Values& values) {
  Values means;
  for (std::size_t index = 0; index + 1 < values.size(); index += 2) {
    const auto& one = values[index];
    const auto& other = values[index + 1];
    means.push_back(one && other ? (*one + *other) / 2 : (one ? one : other));
  }
  return means;
}

Sample::Sample(const Experiment& experiment, std::size_t index)
    : Sample(experiment, PreparedScenario(experiment, index)) {}

Sample::Sample(const Experiment& experiment, PreparedScenario scenario)
    : prepared(std::move(scenario)),
      plan{prepared.length.warmup, prepared.length.duration, prepared.length.max_events},
      sampling_(&experiment.sampling),
      values_(prepared.metrics.size()),
      pools_(make_pools(experiment, prepared)) {
  if (!prepared.length.choose_warmup) return;
  for (std::size_t place = 0; place < prepared.metrics.size(); ++place) {
    const Metric& metric = prepared.metrics[place];
    if (metric.quantity == Quantity::count) counts_.emplace(metric.group, place);
  }
}

Task Sample::task(std::uint64_t replication) const {
  Task task{&prepared, plan, replication};
  if (!plan.duration || prepared.watched.empty()) return task;
  if (sampling_->batches) {
    task.plan.checkpoints = *sampling_->batches * checkpoints_per_batch;
    task.plan.spacing = *plan.duration / static_cast<double>(task.plan.checkpoints);
  } else if (seeks_steady_state() && replication <= traced_replications) {
    task.plan.spacing = trend_spacing(*plan.duration, prepared.model().cycle());
    task.plan.checkpoints = task.plan.spacing > 0 ? trend_batches : 0;
  }
  return task;
}

void Sample::add(Outcome outcome) {
  pools_.add(outcome.pooling, sampling_->antithetic ? size_ / 2 : size_, prepared);
  clustering_.reset();
  is_random_ = is_random_ || outcome.has_drawn;
  ++size_;
  events_ += outcome.events;
  ++stops_[outcome.stop];
  for (std::size_t metric = 0; metric < values_.size(); ++metric) {
    values_[metric].push_back(outcome.values[metric]);
    is_random_ = is_random_ || values_[metric].front() != values_[metric].back();
  }
  if (!outcome.trace.empty() &&
      outcome.trace.size() == task(1).plan.checkpoints * prepared.watched.size()) {
    traces_.push_back(std::move(outcome.trace));
  }
  for (Warning& warning : outcome.warnings) {
    Repeated& repeated = repeated_[{warning.code, warning.subject}];
    if (repeated.count == 0) repeated = {warning, size_};
    repeated.alike = repeated.alike && repeated.warning == warning;
    if (std::exchange(repeated.last, size_) != size_) ++repeated.count;
  }
}

void Sample::reserve(std::uint64_t size) {
  for (Values& values : values_) {
    if (size > 2 * values.capacity()) values.reserve(size);
  }
}

void Sample::clear() {
  size_ = events_ = 0;
  stops_.clear();
  for (Values& values : values_) values.clear();
  pools_.clear();
  clustering_.reset();
  is_random_ = false;
  traces_.clear();
  repeated_.clear();
}

const Clustering& Sample::clustering() const {
  if (!clustering_) clustering_ = find_clustering(*this);
  return *clustering_;
}

std::optional<Stop> Sample::commonest_stop() const {
  if (stops_.empty()) return std::nullopt;
  return std::ranges::max_element(stops_, {}, [](const auto& stop) { return stop.second; })->first;
}

std::vector<Batches> Sample::batches(std::size_t metric, std::size_t count) const {
  const auto column = std::ranges::lower_bound(prepared.watched, metric);
  std::vector<Batches> runs;
  if (column == prepared.watched.end() || *column != metric) return runs;
  for (const auto& trace : traces_) {
    Batches run =
        to_batches(trace, prepared.watched.size(), column - prepared.watched.begin(), count);
    if (!run.empty()) runs.push_back(std::move(run));
  }
  return runs;
}

bool Sample::batches_correlate(std::size_t metric) const {
  if (!sampling_->batches) return false;
  const auto runs = batches(metric, *sampling_->batches * checkpoints_per_batch);
  // If eighths of a batch correlate by a half, whole batches do by about a tenth.
  return !runs.empty() && !is_flat(runs) && autocorrelation(runs, 1) > 0.5;
}

bool Sample::lacks_batches() const {
  return sampling_->batches && traces_.empty() &&
         commonest_stop().value_or(Stop::time) != Stop::time;
}

Values Sample::observations(std::size_t metric) const {
  if (!sampling_->batches) {
    return sampling_->antithetic ? pair_means(values_[metric]) : values_[metric];
  }
  const auto runs = batches(metric, *sampling_->batches);
  if (runs.empty() || batches_correlate(metric)) return {};
  return {runs.front().begin(), runs.front().end()};
}

double Sample::short_run_bias(std::size_t metric) const {
  const Metric& own = prepared.metrics[metric];
  if (!prepared.length.choose_warmup || !own.steady_average || own.quantity != Quantity::time)
    return 0;
  double max_entities = 0;
  double bias = 0;
  for (auto [count, end] = counts_.equal_range(own.group); count != end; ++count) {
    const std::size_t other = count->second;
    Tally plain;
    double entities = 0;
    double total = 0;
    for (std::size_t replication = 0; replication < size_; ++replication) {
      const auto& value = values_[metric][replication];
      if (!value) continue;
      const double weight = values_[other][replication].value_or(0);
      plain.add(*value);
      entities += weight;
      total += weight * *value;
    }
    if (entities <= max_entities) continue;
    max_entities = entities;
    bias = std::abs(total / entities - *plain.mean());
    if (bias <= 1e-9 * std::abs(*plain.mean())) bias = 0;
  }
  return bias;
}

std::vector<Warning> Sample::run_warnings() const {
  std::vector<Warning> merged;
  for (const auto& [key, repeated] : repeated_) {
    // In the steady state some runs end on a long queue, just as others begin on one.
    if (key.first == "unfinished" && seeks_steady_state() && 4 * repeated.count < size_) continue;
    std::string& message = merged.emplace_back(repeated.warning).message;
    if (size_ == 1 || (repeated.alike && repeated.count == size_)) continue;
    message +=
        fmt::format(" (Replication {}; seen in {} of {}.)", repeated.first, repeated.count, size_);
  }
  return merged;
}

bool Sample::seeks_steady_state() const {
  const RunLength& length = prepared.length;
  return length.warmup > 0 || length.choose_warmup || length.choose_duration ||
         sampling_->batches.has_value();
}

std::vector<std::size_t> Sample::growing() const {
  const double share = plan.duration ? *plan.duration / (plan.warmup + *plan.duration) : 0;
  const auto grows = [&](std::size_t index) {
    const Metric& metric = prepared.metrics[index];
    // A share is bounded, and theory outranks a test: such a metric is only slow to settle.
    if (metric.diverges || metric.exact || metric.quantity == Quantity::share) return false;
    return std::ranges::binary_search(grew_in_pilots, index) ||
           keeps_growing(batches(index, trend_batches), share);
  };
  std::vector<std::size_t> found;
  std::set<std::string_view> unsettled;
  for (const std::size_t index : prepared.guides) {
    const bool is_growing = grows(index);
    if (is_growing) found.push_back(index);
    if (is_growing || prepared.metrics[index].diverges)
      unsettled.insert(prepared.metrics[index].group);
  }
  for (const std::size_t index : prepared.watched) {
    if (prepared.are_members[index] &&
        unsettled.contains(family_of(prepared.metrics[index].group)) && grows(index))
      found.push_back(index);
  }
  std::ranges::sort(found);
  return found;
}

std::vector<bool> Sample::diverging() const {
  std::vector<bool> diverges(prepared.metrics.size());
  if (!seeks_steady_state()) return diverges;
  // A mean that grows takes its quantiles and its maximum with it.
  std::set<std::pair<std::string_view, Quantity>> taken_along;
  for (const std::size_t index : growing()) {
    const Metric& mean = prepared.metrics[index];
    diverges[index] = true;
    if (!mean.group.empty()) taken_along.emplace(mean.group, mean.quantity);
  }
  for (std::size_t index = 0; index < diverges.size(); ++index) {
    const Metric& metric = prepared.metrics[index];
    if (metric.diverges ||
        (!metric.steady_average && taken_along.contains({metric.group, metric.quantity})))
      diverges[index] = true;
  }
  return diverges;
}

void extend(Runner& runner, std::span<Sample* const> samples, std::uint64_t size) {
  std::uint64_t done = size;
  for (Sample* sample : samples) {
    sample->reserve(size);
    done = std::min(done, sample->size());
    runner.expect_replications(size - std::min(size, sample->size()));
  }
  while (done < size && !runner.interrupted()) {
    std::vector<Task> tasks;
    std::vector<Sample*> owners;
    const std::size_t most = runner.tasks_at_once();
    for (; done < size && tasks.size() < most; ++done) {
      for (Sample* sample : samples) {
        if (sample->size() > done) continue;
        tasks.push_back(sample->task(done + 1));
        owners.push_back(sample);
      }
    }
    runner.run(tasks, true, [&](std::size_t place, Outcome outcome) {
      // One that finished after a gap is left out: keeping it would favour short replications.
      if (owners[place]->size() + 1 == tasks[place].replication)
        owners[place]->add(std::move(outcome));
    });
  }
}

}  // namespace saltus
