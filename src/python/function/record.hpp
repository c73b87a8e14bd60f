#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "python/function/layout.hpp"
#include "python/instrument.hpp"
#include "saltus/stats/histogram.hpp"

namespace saltus::python {

/// A value that a function has returned.
struct Returned {
  std::string name;
  std::optional<double> value;
  bool is_boolean = false;
};

/// All that one call of a function has measured, in its own order: first what it returned, and then
/// what it watched.
struct Record {
  struct Sample {
    Histogram histogram;
    std::vector<Pool::Quantile> quantiles;
  };

  Record() = default;
  /// `instrument` may be null. Throws std::invalid_argument if it has a name that was returned too.
  Record(std::vector<Returned> values_returned, const Instrument* instrument);

  /// Of just these metrics, and the charts of the instrument that it was made with.
  [[nodiscard]] Layout layout(const Instrument* instrument) const;

  std::vector<Metric> metrics;
  std::vector<std::optional<double>> values;   ///< One for each metric.
  std::vector<std::optional<double>> weights;  ///< Likewise.
  std::vector<Sample> samples;
  std::vector<Warning> warnings;
  std::size_t returned = 0;
  double end = 0;
  std::uint64_t events = 0;
};

}  // namespace saltus::python
