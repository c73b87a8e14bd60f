#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "saltus/experiment/model.hpp"

namespace saltus::python {

/// What one replication of a Python function has measured of all that it watches. It is read once
/// the function has returned. It leaves the warm-up out of its metrics and spreads by itself.
class Instrument {
 public:
  virtual ~Instrument() = default;

  /// As those of a `Model`, but they may differ between replications, and are matched by name. Of
  /// the charts, the headlines, series, spreads and rankings are used.
  [[nodiscard]] virtual std::vector<Metric> metrics() const = 0;
  [[nodiscard]] virtual ChartPlan charts() const = 0;

  /// As those of a `Run`, by places in its own `metrics()`.
  virtual void measure(std::span<std::optional<double>> values) const = 0;
  virtual void pool(Pool& pool) const = 0;
  [[nodiscard]] virtual std::vector<Warning> warnings() const = 0;
  /// The time at which the run ended.
  [[nodiscard]] virtual double end() const = 0;
  /// How many changes it saw.
  [[nodiscard]] virtual std::uint64_t events() const = 0;

  /// Gives the series and the spreads, by places in its own `charts()`. It is asked only of a
  /// replication that is being charted.
  virtual void draw(Recorder& recorder) const = 0;
};

}  // namespace saltus::python
