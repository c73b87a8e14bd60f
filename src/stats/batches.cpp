#include "stats/batches.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <numeric>

#include "saltus/stats/interval.hpp"
#include "saltus/stats/tally.hpp"

namespace saltus {
namespace {

Tally pooled(std::span<const Batches> runs, std::size_t skip) {
  Tally tally;
  for (const Batches& run : runs) tally.add(std::span(run).subspan(skip));
  return tally;
}

Batches averaged(std::span<const Batches> runs) {
  Batches average(runs.front().size());
  for (const Batches& run : runs) {
    for (std::size_t batch = 0; batch < run.size(); ++batch) {
      average[batch] += run[batch] / static_cast<double>(runs.size());
    }
  }
  return average;
}

double covariance_at(std::span<const Batches> runs, std::size_t lag, std::size_t skip,
                     double mean) {
  double sum = 0;
  double terms = 0;
  for (const Batches& run : runs) {
    for (std::size_t batch = skip; batch + lag < run.size(); ++batch) {
      sum += (run[batch] - mean) * (run[batch + lag] - mean);
      ++terms;
    }
  }
  return sum / terms;
}

/// Whether the runs' second halves are above their first, with one chance in 2,000 of a mistake.
bool rise_is_significant(std::span<const Batches> runs) {
  std::vector<double> rises;
  for (const Batches& run : runs) {
    const auto middle = run.begin() + trend_batches / 2;
    rises.push_back(std::accumulate(middle, run.end(), 0.0) -
                    std::accumulate(run.begin(), middle, 0.0));
  }
  const Interval rise = student_interval(rises, 0.999);
  return rise.half_width && *rise.mean > *rise.half_width;
}

}  // namespace

Batches to_batches(std::span<const double> trace, std::size_t columns, std::size_t column,
                   std::size_t count) {
  const std::size_t rows = trace.size() / columns;
  std::size_t first = 0;
  while (first < rows && !std::isfinite(trace[first * columns + column])) ++first;
  if (first > rows / 10 || rows < count) return {};

  Batches batches;
  double before = 0;
  for (std::size_t batch = 1; batch <= count; ++batch) {
    const double mean = trace[std::max(batch * (rows / count) - 1, first) * columns + column];
    if (!std::isfinite(mean)) return {};
    batches.push_back(mean + static_cast<double>(batch - 1) * (mean - before));
    before = mean;
  }
  return batches;
}

bool is_flat(std::span<const Batches> runs) {
  const Tally all = pooled(runs, 0);
  return std::sqrt(all.variance().value_or(0)) <= 1e-3 * std::abs(all.mean().value_or(0));
}

std::size_t mser_truncation(std::span<const Batches> runs) {
  const Batches average = averaged(runs);
  Tally rest;
  std::size_t best = 0;
  double least = std::numeric_limits<double>::infinity();
  for (std::size_t dropped = average.size(); dropped-- > 0;) {
    rest.add(average[dropped]);
    if (dropped > average.size() / 2) continue;
    const auto kept = static_cast<double>(rest.count());
    const double squared_error = rest.variance().value_or(0) * (kept - 1) / (kept * kept);
    if (squared_error <= least) {
      least = squared_error;
      best = dropped;
    }
  }
  return best;
}

double autocorrelation(std::span<const Batches> runs, std::size_t lag, std::size_t skip) {
  const double mean = *pooled(runs, skip).mean();
  const double variance = covariance_at(runs, 0, skip, mean);
  return variance > 0 ? covariance_at(runs, lag, skip, mean) / variance : 0;
}

double correlation_length(std::span<const Batches> runs, std::size_t skip) {
  const Tally rest = pooled(runs, skip);
  // What is left of a level that has become constant is rounding error, which means nothing.
  if (std::sqrt(*rest.variance()) <= 1e-9 * std::abs(*rest.mean())) return 1;
  double length = 1;
  for (std::size_t lag = 1; lag <= (runs.front().size() - skip) / 2; ++lag) {
    const double correlation = autocorrelation(runs, lag, skip);
    if (correlation < 0.02) break;
    length += 2 * correlation;
  }
  return length;
}

bool keeps_growing(std::span<const Batches> runs, double measured_share) {
  if (runs.empty()) return false;
  const Batches average = averaged(runs);
  const auto quarter = [&](std::size_t index) {
    return average[2 * index] + average[2 * index + 1];
  };
  // At a load of exactly 1 a queue grows as the square root of time, and these allow for that.
  const double rise = quarter(3) - quarter(0);
  const bool large = rise > std::max(0.2 * measured_share, 0.02) * std::abs(quarter(3));
  const bool sustained = quarter(1) > quarter(0) && quarter(2) > quarter(1) &&
                         quarter(3) - quarter(2) > (quarter(1) - quarter(0)) / 4;
  if (!large || !sustained) return false;
  // A few runs are too few for a test between them; chance orders eight values once in 40,320.
  const bool ordered = std::ranges::adjacent_find(average, std::greater_equal()) == average.end();
  return (runs.size() < 5 && ordered) || rise_is_significant(runs);
}

}  // namespace saltus
