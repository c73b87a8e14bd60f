#pragma once

#include <array>
#include <cstddef>
#include <functional>

namespace saltus::stats {

using Point = std::array<double, 3>;

struct Peak {
  Point at{};
  double height = 0;
};

/// Finds a local maximum over the first `dimensions` coordinates by Nelder and Mead's method,
/// which needs no derivatives and so copes with kinks. The first steps are of size `step`. It stops
/// when the heights at the simplex's corners are within `tolerance`. NaN counts as lowest of all.
Peak nelder_mead(const std::function<double(const Point&)>& height, const Point& start,
                 std::size_t dimensions, double step, double tolerance);

}  // namespace saltus::stats
