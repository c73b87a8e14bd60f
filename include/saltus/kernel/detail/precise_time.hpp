#pragma once

#include <bit>
#include <cstdint>

#include "saltus/kernel/detail/timer.hpp"

namespace saltus::detail {

/// A time, and what rounding it to a double has left out. Sums of any number of these do not drift.
struct PreciseTime {
  // NOLINTNEXTLINE(google-explicit-constructor): every double is one.
  PreciseTime(double rounded = 0, double rest = 0) : value(rounded), residual(rest) {}

  /// Knuth's two-sum finds the error of the addition exactly.
  friend PreciseTime operator+(PreciseTime a, PreciseTime b) {
    const double sum = a.value + b.value;
    const double from_b = sum - a.value;
    const double rest = (a.value - (sum - from_b)) + (b.value - from_b) + a.residual + b.residual;
    const double rounded = sum + rest;
    return {rounded, rest - (rounded - sum)};
  }

  friend PreciseTime operator-(PreciseTime a, PreciseTime b) {
    return a + PreciseTime(-b.value, -b.residual);
  }

  double value;
  double residual;
};

/// A timer for a calendar that may keep ties.
struct PreciseTimer : Timer {
  /// While it is not scheduled, it can keep the time that it has yet to run.
  PreciseTime left() const { return {std::bit_cast<double>(time), residual}; }
  void set_left(PreciseTime span) {
    time = std::bit_cast<std::uint64_t>(span.value);
    residual = span.residual;
  }

  double residual = 0;
};

}  // namespace saltus::detail
