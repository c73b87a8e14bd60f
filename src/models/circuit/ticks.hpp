#pragma once

#include <cstdint>
#include <span>

#include "base/units.hpp"

namespace saltus::circuit {

using Tick = std::int64_t;

/// Up to here a double tells every tick from the next, with room for rounding errors.
inline constexpr Tick last_tick = 100'000'000'000'000;

/// Turns times in the model's unit into ticks, and back.
class Ticks {
 public:
  explicit Ticks(double tick = 1);

  /// The coarsest power of ten of a second, from a femtosecond up to a second, that is at most
  /// `coarsest` and divides all the `times`. Failing that, a third, a seventh or another such part
  /// of one that does. Failing that too, the power of ten just within `finest`; none is shorter.
  static Ticks fitting(std::span<const double> times, double finest, double coarsest,
                       TimeUnit unit);

  /// For a time of 0 or more. One beyond `last_tick` stays beyond it, but cannot overflow.
  [[nodiscard]] Tick nearest(double time) const;
  [[nodiscard]] Tick at_or_before(double time) const;
  /// The double nearest to the exact time, so that three ticks of 0.1 are 0.3.
  [[nodiscard]] double time(Tick ticks) const {
    return static_cast<double>(ticks) * numerator_ / denominator_;
  }

 private:
  [[nodiscard]] double count(double time) const { return time * denominator_ / numerator_; }

  // The tick as a fraction, of whole numbers if possible.
  double numerator_;
  double denominator_ = 1;
};

}  // namespace saltus::circuit
