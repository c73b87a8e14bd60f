#pragma once

#include <array>

namespace saltus::charts {

/// The least of 1, 2, 2.5, 3, 4, 5 or 6 times a power of ten that is not below `value`, which must
/// be positive and finite.
inline double round_up(double value) {
  double power = 1;
  while (power < value / 10) power *= 10;
  double divisor = 1;  // Dividing gives the nearest double to 0.3, where multiplying would not.
  while (value * divisor < 1 && divisor < 1e300) divisor *= 10;
  for (const double digits : std::array{1.0, 2.0, 2.5, 3.0, 4.0, 5.0, 6.0}) {
    if (digits * power / divisor >= value * (1 - 1e-12)) return digits * power / divisor;
  }
  return 10 * power / divisor;
}

}  // namespace saltus::charts
