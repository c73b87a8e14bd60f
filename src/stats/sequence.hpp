#pragma once

#include <array>
#include <optional>
#include <span>

namespace saltus::stats {

/// Whether the order of a sample matters. The tests use ranks, so that no outlier decides them,
/// and each allows for what the other looks for.
struct Sequence {
  /// Of each rank with the next, about the mean rank of its fifth of the sample.
  double correlation = 0;
  double correlation_p_value = 1;
  std::array<double, 5> means{};  ///< Of each fifth.
  double rank_shift = 0;          ///< Between the fifths' extreme mean ranks, as a share.
  double drift_p_value = 1;       ///< Kruskal and Wallis's test of the fifths.
};

/// Nothing for fewer than 30 values, or if all are equal.
std::optional<Sequence> examine_sequence(std::span<const double> values);

}  // namespace saltus::stats
