#include "theory/survival_rule.hpp"

#include <algorithm>
#include <boost/math/quadrature/gauss.hpp>
#include <cmath>

namespace saltus::theory {
namespace {

using Family = Distribution::Family;

constexpr int max_jumps = 100'000;

// Where the cdf has a jump or a corner. Absent if there are too many.
std::optional<std::vector<double>> rough_points(const Distribution& time) {
  std::vector<double> points;
  switch (time.family()) {
    case Family::discrete:
    case Family::triangular:
      points.assign(time.parameters().begin(), time.parameters().end());
      break;
    case Family::integer:
    case Family::binomial:
    case Family::poisson:
    case Family::geometric: {
      const double first = time.quantile(1e-14);
      const double last = time.quantile(1 - 1e-14);
      for (int step = 0; first + step <= last && step <= max_jumps; ++step) {
        points.push_back(first + step);
      }
      break;
    }
    default:
      break;
  }
  return points.size() <= max_jumps ? std::optional(points) : std::nullopt;
}

// Cuts the range into pieces over which both the cdf and any falling exponential are smooth.
std::vector<double> piece_ends(const Distribution& time, double mean, std::vector<double> points) {
  points.insert(points.end(), {0, time.lowest(), time.highest()});
  for (int power = 1; power <= 48; ++power) {
    const double small = std::ldexp(1, -power);
    points.insert(points.end(),
                  {time.quantile(small), time.quantile(1 - small), mean * small, mean / small});
  }
  for (int power = -48; power <= 48; ++power) {
    points.push_back(std::ldexp(1.5 * mean, power));
  }
  std::erase_if(points, [&](double x) { return x < 0 || x > time.highest() || std::isinf(x); });
  std::ranges::sort(points);
  points.erase(std::unique(points.begin(), points.end()), points.end());
  return points;
}

}  // namespace

std::optional<SurvivalRule> survival_rule(const Distribution& time, std::span<const double> cuts) {
  std::optional<std::vector<double>> points = rough_points(time);
  if (!points) {
    return std::nullopt;
  }
  points->insert(points->end(), cuts.begin(), cuts.end());
  const std::vector<double> ends = piece_ends(time, time.mean(), std::move(*points));
  using Gauss = boost::math::quadrature::gauss<double, 10>;
  SurvivalRule nodes;
  for (std::size_t piece = 1; piece < ends.size(); ++piece) {
    const double half = (ends[piece] - ends[piece - 1]) / 2;
    for (std::size_t i = 0; i < Gauss::abscissa().size(); ++i) {
      for (const double side : {-1, 1}) {
        const double x = ends[piece - 1] + half * (1 + side * Gauss::abscissa()[i]);
        nodes.push_back({x, half * Gauss::weights()[i] * (1 - time.cdf(x))});
      }
    }
  }
  return nodes;
}

}  // namespace saltus::theory
