#include "models/circuit/ticks.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

namespace saltus::circuit {
namespace {

/// How far, as a share of itself, a few roundings may have moved a number.
constexpr double rounding_error = 1e-15;
/// Into how many equal parts a power of ten may be cut, to make a tick.
constexpr int max_parts = 9999;

bool is_nearly_whole(double number) {
  return std::abs(number - std::round(number)) <= rounding_error * number;
}

/// One that is not is moved to the front, so that the next try fails quickly if it fails.
bool are_whole(std::vector<double>& times, double ticks_per_unit) {
  const auto odd = std::ranges::find_if_not(
      times, [&](double time) { return is_nearly_whole(time * ticks_per_unit); });
  if (odd == times.end()) return true;
  std::rotate(times.begin(), odd, odd + 1);
  return false;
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

Ticks Ticks::fitting(std::span<const double> times, double finest, double coarsest, TimeUnit unit) {
  const double femtoseconds = 1e6 * convert(1, unit, TimeUnit::nanoseconds);
  const double longest = std::max(convert(1, unit, TimeUnit::seconds), 1.0);
  const auto is_within = [](double per_unit, double most) {
    return per_unit * most * (1 + rounding_error) >= 1;
  };
  double shortest = longest;
  while (shortest < femtoseconds / 2 && !is_within(shortest, finest)) shortest *= 10;

  // Rounded thirds do not add up, so a change meant for a clock edge could come just before it.
  std::vector<double> ordered(times.begin(), times.end());
  const auto fits = [&](double per_unit) {
    return is_within(per_unit, coarsest) && are_whole(ordered, per_unit);
  };
  Ticks ticks;
  for (int parts = 1; parts <= max_parts; parts += 2) {
    for (ticks.denominator_ = longest * parts; ticks.denominator_ <= shortest;
         ticks.denominator_ *= 10) {
      if (!fits(ticks.denominator_)) continue;
      while (coarsest > 1 && fits(ticks.denominator_ / (10 * ticks.numerator_)))
        ticks.numerator_ *= 10;
      return ticks;
    }
  }
  ticks.denominator_ = shortest;
  return ticks;
}

Tick Ticks::nearest(double time) const { return whole_ticks(count(time) + 0.5); }

Tick Ticks::at_or_before(double time) const { return whole_ticks(count(time)); }

}  // namespace saltus::circuit
