#include "stats/nelder_mead.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <tuple>
#include <vector>

namespace saltus::stats {
namespace {

Point between(const Point& from, const Point& to, double share) {
  Point point{};
  for (std::size_t i = 0; i < point.size(); ++i) point[i] = from[i] + share * (to[i] - from[i]);
  return point;
}

/// Replaces the lowest of the corners, which are sorted highest first, or else shrinks them all.
void move_simplex(std::vector<Peak>& corners, const std::function<Peak(const Point&)>& visit) {
  Peak& lowest = corners.back();
  Point centre = corners[0].at;
  for (std::size_t i = 1; i + 1 < corners.size(); ++i)
    centre = between(centre, corners[i].at, 1 / static_cast<double>(i + 1));
  const Peak mirrored = visit(between(centre, lowest.at, -1));
  if (mirrored.height > corners[0].height) {
    const Peak further = visit(between(centre, lowest.at, -2));
    lowest = further.height > mirrored.height ? further : mirrored;
    return;
  }
  if (mirrored.height > corners[corners.size() - 2].height) {
    lowest = mirrored;
    return;
  }
  const Peak nearer =
      visit(between(centre, lowest.at, mirrored.height > lowest.height ? -0.5 : 0.5));
  if (nearer.height > std::max(lowest.height, mirrored.height)) {
    lowest = nearer;
    return;
  }
  for (std::size_t i = 1; i < corners.size(); ++i)
    corners[i] = visit(between(corners[0].at, corners[i].at, 0.5));
}

}  // namespace

Peak nelder_mead(const std::function<double(const Point&)>& height, const Point& start,
                 std::size_t dimensions, double step, double tolerance) {
  const auto visit = [&](const Point& point) {
    const double found = height(point);
    return Peak{point, std::isnan(found) ? -std::numeric_limits<double>::infinity() : found};
  };
  std::vector<Peak> corners{visit(start)};
  for (std::size_t i = 0; i < dimensions; ++i) {
    Point corner = start;
    corner[i] += step;
    corners.push_back(visit(corner));
  }
  // Corners can be level by chance, on either side of the peak; twice running, they hardly can.
  for (int moves = 0, level = 0; moves < 500; ++moves) {
    std::ranges::sort(corners, std::greater(),
                      [](const Peak& corner) { return std::tie(corner.height, corner.at); });
    level = corners[0].height - corners.back().height <= tolerance ? level + 1 : 0;
    if (level == 2 || std::isinf(corners[0].height)) break;
    move_simplex(corners, visit);
  }
  return *std::ranges::max_element(corners, {}, &Peak::height);
}

}  // namespace saltus::stats
