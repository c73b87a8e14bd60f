#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <type_traits>

namespace saltus::flow::recurrence {

inline constexpr std::size_t max_few = 16;

/// A few numbers that are kept in rising order by minima and maxima alone, with no branch.
template <std::size_t count>
struct SortedFew {
  void replace_least(double value) {
    double larger = value;
#pragma GCC unroll 16
    for (std::size_t i = 1; i < count; ++i) {
      const double next = values[i];
      values[i - 1] = std::min(larger, next);
      larger = std::max(next, value);
    }
    values[count - 1] = larger;
  }

  std::array<double, count> values;
};

/// Calls `visit` with the smallest of the `SortedFew` in use that holds `count`, up to `max_few`.
template <class Visit>
void with_sorted_few(std::size_t count, Visit visit) {
  if (count <= 1) return visit(SortedFew<1>{});
  if (count <= 2) return visit(SortedFew<2>{});
  if (count <= 3) return visit(SortedFew<3>{});
  if (count <= 5) return visit(SortedFew<5>{});
  if (count <= 8) return visit(SortedFew<8>{});
  visit(SortedFew<max_few>{});
}

}  // namespace saltus::flow::recurrence
