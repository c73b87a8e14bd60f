#pragma once

#include "base/rounding.hpp"

namespace saltus::queueing {

/// The longest wait that counts as good service. A wait is a difference of times, and may differ
/// from an equal target by their rounding.
class Target {
 public:
  explicit Target(double wait) : longest_(wait * (1 + 1e-9)), shortest_(wait * (1 - 1e-9)) {}

  /// For a wait that ends `now`.
  bool is_met_by(double wait, double now) const {
    return wait <= longest_ + now * rounding_tolerance;
  }
  /// Whether a wait that began at `since` has come to it by `time`.
  bool is_reached(double since, double time) const {
    return time * (1 + rounding_tolerance) - since >= shortest_;
  }

 private:
  double longest_;
  double shortest_;
};

}  // namespace saltus::queueing
