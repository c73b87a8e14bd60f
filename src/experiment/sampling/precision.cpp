#include "experiment/sampling/precision.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "experiment/limits.hpp"
#include "experiment/replication/ticks.hpp"
#include "experiment/sampling/pilots.hpp"
#include "experiment/sampling/term_estimate.hpp"

namespace saltus {
namespace {

constexpr std::uint64_t default_replications = 10;
constexpr std::uint64_t default_precision_cap = 10'000;

/// How much larger the true standard deviation could well be than one estimated from `count`
/// values: its upper 90% bound, by Wilson and Hilferty's approximation to chi-squared. Without this
/// margin, runs would stop just when the spread happens to look small, and cover too seldom.
double spread_margin(std::size_t count) {
  const double variance = 2 / (9 * static_cast<double>(count - 1));
  const double root = std::max(1 - variance - 1.2816 * std::sqrt(variance), 0.1);
  return 1 / std::sqrt(root * root * root);
}

/// A relative error is measured from the true value, which may be nearer 0 than the estimate is.
double target_for(const Precision& precision, double value) {
  return precision.relative ? std::abs(value) * precision.half_width / (1 + precision.half_width)
                            : precision.half_width;
}

/// The value of `overall` and the longer arm of its interval, if a precision must hold for it.
std::optional<std::pair<double, double>> overall_reach(const Sample& sample, std::size_t metric) {
  if (!sample.seeks_steady_state()) return std::nullopt;
  const auto [value, low, high] = reported_overall(sample, metric, sample.sampling().confidence);
  if (!value || !low || !high || *low == *high) return std::nullopt;
  return std::pair(*value, std::max(*value - *low, *high - *value));
}

double overall_shortfall(const Sample& sample, std::size_t metric, const Precision& precision) {
  const auto reach = overall_reach(sample, metric);
  if (!reach) return 0;
  const double ratio = reach->second / target_for(precision, reach->first);
  return ratio * ratio;
}

/// By what factor the sample must grow to meet the precision: at most 1 if it does already.
double shortfall(const Sample& sample, std::size_t metric, const Precision& precision,
                 const Sampling& sampling) {
  constexpr double unknown = 4;
  if (sample.batches_correlate(metric)) return unknown;
  const Interval interval =
      sequential_interval_of(sample.observations(metric), sampling.confidence);
  if (interval.half_width.value_or(0) == 0) {
    if (sampling.batches) return 0;
    if (interval.count == 1) return unknown;
    return sample.size() < replications_to_trust_silence && sample.is_random() ? unknown : 0;
  }
  const double target = target_for(precision, *interval.mean);
  // The interval is widened for a bias, which no number of replications lessens.
  const double bias = sample.short_run_bias(metric);
  const double room = (target - bias) / one_sided_share(sampling.confidence);
  const double aim = bias < 0.75 * target ? std::min(target, room) : target;
  const double ratio = *interval.half_width * spread_margin(interval.count) / aim;
  return ratio * ratio;
}

double worst_shortfall(std::span<Sample* const> samples, const Sampling& sampling) {
  double worst = 0;
  for (const Sample* sample : samples) {
    if (sampling.precision.empty()) break;
    const std::vector<bool> diverging = sample->diverging();
    for (const Precision& precision : sampling.precision) {
      const auto metric = sample->prepared.find(precision.metric);
      if (!metric || diverging[*metric]) continue;
      worst = std::max({worst, shortfall(*sample, *metric, precision, sampling),
                        overall_shortfall(*sample, *metric, precision)});
    }
  }
  return worst;
}

void warn_if_imprecise(Sample& sample, const Precision& precision, const Sampling& sampling) {
  const auto metric = sample.prepared.find(precision.metric);
  if (!metric) return;
  const Interval interval =
      sequential_interval_of(sample.observations(*metric), sampling.confidence);
  const double target =
      precision.half_width * (precision.relative ? std::abs(interval.mean.value_or(0)) : 1);
  const double bias = sample.short_run_bias(*metric);
  std::string cause;
  if (sample.diverging()[*metric]) {
    cause = "it has no steady state.";
  } else if (!interval.half_width) {
    cause = "there are too few values of it for an interval.";
  } else if (*interval.half_width > target) {
    cause = fmt::format(
        "the cap was reached at {:.4g} ± {:.2g}. Raise max_replications, or lengthen the run.",
        *interval.mean, *interval.half_width);
  } else if (bias + one_sided_share(sampling.confidence) * *interval.half_width > target) {
    cause =
        "the replications are too short for that, however many there are. Lengthen the duration.";
  } else if (const auto reach = overall_reach(sample, *metric);
             reach && reach->second > precision.half_width *
                                          (precision.relative ? std::abs(reach->first) : 1)) {
    cause = fmt::format(
        "the cap was reached with its overall value at {:.4g}, and its interval reaching {:.2g} "
        "from that. Raise max_replications, or lengthen the run.",
        reach->first, reach->second);
  } else {
    return;
  }
  sample.warnings.push_back(
      {"precision_not_met", precision.metric,
       fmt::format("The precision asked of {} was not reached: {}", precision.metric, cause)});
}

void add_replications(Runner& runner, std::span<Sample* const> samples, const Sampling& sampling) {
  std::uint64_t size = sampling.replications.value_or(default_replications);
  if (sampling.precision.empty()) return extend(runner, samples, size);

  const std::uint64_t step = sampling.antithetic ? 2 : 1;
  std::uint64_t metrics = 1;
  for (const Sample* sample : samples) metrics += sample->prepared.metrics.size();
  const std::uint64_t asked = sampling.max_replications.value_or(default_precision_cap);
  const std::uint64_t cap = std::min(std::max(asked, sampling.replications.value_or(step)),
                                     std::max(limits::values / metrics, step));
  size = std::max(sampling.replications.value_or(20), 10 * step);
  for (;;) {
    size = std::min((size + step - 1) / step, cap / step) * step;
    extend(runner, samples, size);
    if (runner.interrupted() || size + step > cap) return;
    const double factor = worst_shortfall(samples, sampling);
    if (factor <= 1) return;
    // The margin shrinks as the sample grows, so a long step aims a little short.
    const double growth = std::clamp(0.85 * factor, 1.1, 4.0);
    size = static_cast<std::uint64_t>(std::ceil(static_cast<double>(size) * growth));
  }
}

/// Replaces the samples' runs, and returns true, unless it is interrupted.
bool rerun(Runner& runner, std::span<Sample* const> samples, double factor, bool logged) {
  std::vector<Task> tasks;
  for (Sample* sample : samples) {
    const Plan kept = sample->plan;
    if (factor > 1) {
      sample->plan.duration =
          up_to_a_tick(round_up(*kept.duration * factor), sample->prepared.length.tick);
    }
    tasks.push_back(sample->task(1));
    sample->plan = kept;
  }
  auto outcomes = runner.run(tasks, logged);
  if (runner.interrupted()) return false;
  for (std::size_t index = 0; index < samples.size(); ++index) {
    samples[index]->clear();
    samples[index]->plan.duration = tasks[index].plan.duration;
    samples[index]->add(std::move(*outcomes[index]));
  }
  return true;
}

/// Each round starts the run again, which keeps it a pure function of its plan. The steps are long,
/// so that little is done twice.
void lengthen_run(Runner& runner, std::span<Sample* const> samples, const Sampling& sampling) {
  auto room = static_cast<double>(sampling.max_replications.value_or(default_precision_cap));
  for (double factor = 1; rerun(runner, samples, factor, false);) {
    room /= factor;
    const double needed = worst_shortfall(samples, sampling);
    if (needed <= 1 || room < 1.1) {
      if (runner.has_log()) rerun(runner, samples, 1, true);
      return;
    }
    factor = std::min(std::clamp(needed, 2.0, 32.0), room);
  }
}

}  // namespace

void gather(Runner& runner, std::span<Sample* const> samples, const Sampling& sampling) {
  if (!sampling.batches) {
    add_replications(runner, samples, sampling);
  } else if (sampling.precision.empty()) {
    extend(runner, samples, 1);
  } else {
    lengthen_run(runner, samples, sampling);
  }
  if (runner.interrupted()) return;
  for (Sample* sample : samples) {
    for (const Precision& precision : sampling.precision) {
      warn_if_imprecise(*sample, precision, sampling);
    }
  }
}

}  // namespace saltus
