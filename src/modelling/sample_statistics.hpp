#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "saltus/experiment/model.hpp"
#include "saltus/stats/histogram.hpp"

namespace saltus::modelling {

/// One of the metrics that describe a sample of waits, times or other values.
struct SampleStatistic {
  enum class Kind { mean, percentile, max };

  /// "mean", "p95" or "max"
  [[nodiscard]] std::string name() const;
  /// "Mean wait", "95th percentile wait" or "Longest wait"
  [[nodiscard]] std::string label(std::string_view noun, Quantity quantity) const;
  /// Whether a short table has it.
  [[nodiscard]] bool is_headline() const { return kind == Kind::mean || percent == 95; }

  Kind kind;
  int percent = 0;
};

inline constexpr std::array reported_percentiles{50, 90, 95, 99};

/// The mean, those percentiles and the maximum, in the order of the tables.
inline constexpr auto sample_statistics = [] {
  using enum SampleStatistic::Kind;
  std::array<SampleStatistic, reported_percentiles.size() + 2> all{{{mean}}};
  for (std::size_t i = 0; i < reported_percentiles.size(); ++i) {
    all[i + 1] = {percentile, reported_percentiles[i]};
  }
  all.back() = {max};
  return all;
}();

/// Sets the first of `values` to the sample's `sample_statistics`.
void measure_sample(std::span<std::optional<double>> values, const Histogram& sample);

/// Tells the pool of a sample whose `sample_statistics` are the metrics from `first` on.
void pool_sample(Pool& pool, std::size_t first, const Histogram& sample);

}  // namespace saltus::modelling
