#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "saltus/experiment/model.hpp"

namespace saltus::modelling {

/// A model's metrics, and beside each the way to read it from a replication's `Sources`.
template <class... Sources>
class Gauges {
 public:
  using Read = std::function<std::optional<double>(const Sources&...)>;
  /// Sets the values of several metrics, from the first that it is given.
  using ReadMany = std::function<void(std::span<std::optional<double>>, const Sources&...)>;
  /// Tells the pool what lies behind a metric, which it knows by the place given.
  using Tell = std::function<void(Pool&, std::size_t, const Sources&...)>;

  /// The result is valid until the next is added. `read` is empty after `read_next`.
  Metric& add(Metric metric, Read read) {
    if (read) reads_.emplace_back(size_, std::move(read));
    ++size_;
    return metrics.emplace_back(std::move(metric));
  }

  /// The metrics that are added next are read together.
  void read_next(ReadMany read) { joint_reads_.emplace_back(size_, std::move(read)); }

  /// Sets a value for each metric.
  void measure(std::span<std::optional<double>> values, const Sources&... sources) const {
    for (const auto& [gauge, read] : reads_) values[gauge] = read(sources...);
    for (const auto& [first, read] : joint_reads_) read(values.subspan(first), sources...);
  }

  /// The metric that is added next is of entities.
  void pool_next(Tell tell) { tells_.emplace_back(size_, std::move(tell)); }

  /// `place_of` gives a gauge's place among the model's metrics.
  template <class PlaceOf>
  void pool(Pool& pool, PlaceOf place_of, const Sources&... sources) const {
    for (const auto& [gauge, tell] : tells_) tell(pool, place_of(gauge), sources...);
  }

  [[nodiscard]] std::size_t size() const { return size_; }

  std::vector<Metric> metrics;

 private:
  std::size_t size_ = 0;
  std::vector<std::pair<std::size_t, Read>> reads_;
  std::vector<std::pair<std::size_t, ReadMany>> joint_reads_;
  std::vector<std::pair<std::size_t, Tell>> tells_;
};

}  // namespace saltus::modelling
