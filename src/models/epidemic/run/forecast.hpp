#pragma once

#include <span>

#include "expression/expression.hpp"

namespace saltus::epidemic {

/// What a condition can come to.
struct Outlook {
  bool may_hold;
  bool may_fail;
};

/// Judges a condition for all the times from `from` to `to`, with fixed counts of the states. It is
/// exact for a single time. For more it may allow what cannot happen, but less so the closer they
/// are: this is interval arithmetic.
Outlook forecast(const expression::Expression& condition, double from, double to,
                 std::span<const double> counts);

/// Whether a condition holds at `time`, if sides that meet within `blur` of it are taken to meet
/// right there: `now - 1h >= 2h` then holds at 3h, and `now - 1h > 2h` does not, however they
/// round.
bool holds_at(const expression::Expression& condition, double time, double blur,
              std::span<const double> counts);

}  // namespace saltus::epidemic
