#include "models/circuit/ticks.hpp"

#include <algorithm>
#include <cmath>

namespace saltus::circuit {
namespace {

/// How far, as a share of itself, a few roundings may have moved a number.
constexpr double rounding_error = 1e-15;

bool is_nearly_whole(double number) {
  return std::abs(number - std::round(number)) <= rounding_error * number;
}

Tick whole_ticks(double count) {
  return static_cast<Tick>(std::min(count * (1 + rounding_error), 2.0 * last_tick));
}

}  // namespace

Ticks::Ticks(double tick) : numerator_(tick) {
  if (tick < 1 && is_nearly_whole(1 / tick)) {
    numerator_ = 1;
    denominator_ = std::round(1 / tick);
    return;
  }
  double scale = 1;
  for (int digits = 0; digits <= 15; ++digits, scale *= 10) {
    if (!is_nearly_whole(tick * scale)) continue;
    numerator_ = std::round(tick * scale);
    denominator_ = scale;
    return;
  }
}

Ticks Ticks::fitting(std::span<const double> times, double finest, double coarsest,
                     input::TimeUnit unit) {
  const double femtoseconds = 1e6 * input::convert(1, unit, input::TimeUnit::nanoseconds);
  Ticks ticks;
  ticks.denominator_ = std::max(input::convert(1, unit, input::TimeUnit::seconds), 1.0);
  const auto is_within = [&](double most) { return ticks.count(most) * (1 + rounding_error) >= 1; };
  const auto divides = [&](double time) { return is_nearly_whole(ticks.count(time)); };
  while (ticks.denominator_ < femtoseconds / 2 && !is_within(finest) &&
         !(is_within(coarsest) && std::ranges::all_of(times, divides))) {
    ticks.denominator_ *= 10;
  }
  return ticks;
}

Tick Ticks::nearest(double time) const { return whole_ticks(count(time) + 0.5); }

Tick Ticks::at_or_before(double time) const { return whole_ticks(count(time)); }

}  // namespace saltus::circuit
