#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "saltus/experiment/metric.hpp"

namespace saltus::modelling {

/// A model's metrics, and beside each the way to read it from a replication's `Sources`.
template <class... Sources>
class Gauges {
 public:
  using Read = std::function<std::optional<double>(const Sources&...)>;

  /// The result is valid until the next is added.
  Metric& add(Metric metric, Read read) {
    reads_.push_back(std::move(read));
    return metrics.emplace_back(std::move(metric));
  }

  /// Sets a value for each metric.
  void measure(std::span<std::optional<double>> values, const Sources&... sources) const {
    for (std::size_t i = 0; i < values.size(); ++i) values[i] = reads_[i](sources...);
  }

  [[nodiscard]] std::size_t size() const { return reads_.size(); }

  std::vector<Metric> metrics;

 private:
  std::vector<Read> reads_;
};

}  // namespace saltus::modelling
