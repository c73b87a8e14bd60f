#pragma once

#include <cstddef>
#include <span>
#include <vector>

// How a steady average moves within runs: what warm-up, batch means and trends are judged by.
namespace saltus {

/// A metric's mean in each of some consecutive, equal spans of one run.
using Batches = std::vector<double>;

/// Makes `count` batches of one column of a trace, whose rows must be a multiple of that many.
/// Returns none if the metric had no value until after the first tenth of the rows.
///
/// A trace holds running means m(k), and batch k is k m(k) - (k - 1) m(k - 1). For an average over
/// time that is the batch's own mean. For one over entities it is the first-order equivalent, which
/// needs no counts, is defined for an empty batch, and averages to exactly the whole run's value.
Batches to_batches(std::span<const double> trace, std::size_t columns, std::size_t column,
                   std::size_t count);

// The functions below take one or more independent runs of the same length.

/// Whether the batches vary by less than a thousandth of their mean.
bool is_flat(std::span<const Batches> runs);

/// How many batches MSER (White, 1997) drops from the start of the runs' average: the number, up to
/// half, that minimises the squared standard error of the rest.
std::size_t mser_truncation(std::span<const Batches> runs);

/// The correlation of batches `lag` apart, leaving out the first `skip`.
double autocorrelation(std::span<const Batches> runs, std::size_t lag, std::size_t skip = 0);

/// How many batches are worth one independent one: 1 plus twice the sum of the autocorrelations.
double correlation_length(std::span<const Batches> runs, std::size_t skip);

/// How many batches `keeps_growing` needs from each run.
inline constexpr std::size_t trend_batches = 8;

/// Whether the metric rises throughout, beyond chance, and shows no sign of levelling off.
/// `measured_share` is the part of each run that the batches cover.
bool keeps_growing(std::span<const Batches> runs, double measured_share);

}  // namespace saltus
