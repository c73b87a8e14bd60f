#pragma once

#include <algorithm>
#include <cmath>

// Arithmetic that comes out as it does on paper. A tenth, or ten seconds in minutes, is not a
// double, and the errors must not decide whether ten tenths reach 1.
namespace saltus {

/// Numbers that differ by less than this share are the same number, rounded in different ways.
inline constexpr double rounding_tolerance = 0x1p-47;

/// Whether they differ only by rounding. Whole numbers, and so texts, have none.
inline bool is_tie(double a, double b) {
  if (a == b) return true;
  if (!(std::abs(a - b) <= rounding_tolerance * std::min(std::abs(a), std::abs(b)))) return false;
  return a != std::floor(a) || b != std::floor(b);
}

/// The double nearest to a plain fraction, such as 3/10 or 1/6, if `value` misses that only by the
/// rounding of numbers as large as `scale`; otherwise `value`. So errors cannot pile up.
inline double tidy(double value, double scale) {
  // Seconds in a week times a power of 10 or 5, and then seconds in an hour: the larger the
  // numbers, the fewer fractions can be told apart.
  const double parts = scale < 0x1p6 ? 604'800e4 : scale < 0x1p22 ? 604'800 * 25 : 3600;
  constexpr double to_whole = 0x1.8p52;  // Adding it rounds off all that follows the point.
  const double count = value * parts;
  const double whole = (count + to_whole) - to_whole;
  const bool is_near = std::abs(count - whole) <= rounding_tolerance / 4 * scale * parts;
  return is_near && scale < 0x1p36 ? whole / parts : value;
}

inline double tidy(double value) { return tidy(value, std::abs(value)); }

inline double tidy_sum(double a, double b) {
  return tidy(a + b, std::max(std::abs(a), std::abs(b)));
}

/// As `std::floor`, but a number that is whole except for rounding stays that number.
inline double tidy_floor(double value) {
  const double above = std::ceil(value);
  return is_tie(value, above) ? above : std::floor(value);
}

}  // namespace saltus
