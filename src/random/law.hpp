#pragma once

#include <array>
#include <cmath>

#include "random/weight_table.hpp"
#include "saltus/random/distribution.hpp"

namespace saltus::detail {

using Family = Distribution::Family;

/// The two sides of a point. They add up to 1, but only the smaller is sure to be accurate.
struct Tails {
  double below;  ///< The chance of at most that value.
  double above;
};

/// The inside of a Distribution, for the functions that do its mathematics.
///
/// Truncation leaves some families in a form of their own. A memoryless one starts anew at
/// `lowest`, and the phases of a hyperexponential are each cut to the range and weighted by what is
/// left.
struct Law {
  Family family;
  bool truncated;
  std::array<double, 4> parameters;
  double lowest;
  double highest;
  double below;
  double within;
  double above;
  const WeightTable* table;

  /// The tails, before truncation, of the point that has a share `u` of the range below it.
  [[nodiscard]] Tails tails_of_share(double u, double rest) const {
    return {below + u * within, above + rest * within};
  }
};

/// Inverts a triangular cdf. The side is a coin toss, so it is picked by index and not by a branch.
class Triangle {
 public:
  Triangle(double low, double mode, double high)
      : ends_{low, high},
        widths_{high - low, low - high},
        shares_{(mode - low) / (high - low), (high - mode) / (high - low)} {}

  [[nodiscard]] double invert(Tails tails) const {
    const auto side = static_cast<std::size_t>(tails.below >= shares_[0]);
    const std::array beyond = {tails.below, tails.above};
    return ends_[side] + widths_[side] * std::sqrt(beyond[side] * shares_[side]);
  }

 private:
  std::array<double, 2> ends_;
  std::array<double, 2> widths_;
  std::array<double, 2> shares_;
};

constexpr bool is_whole_valued(Family family) {
  return family == Family::integer || family == Family::binomial || family == Family::poisson ||
         family == Family::geometric;
}

/// Whether the family's cdf has an inverse in closed form.
constexpr bool is_invertible(Family family) {
  return family != Family::gamma && family != Family::beta && family != Family::binomial &&
         family != Family::poisson && family != Family::hyperexponential;
}

/// The tails of `x`, before truncation.
Tails tails_at(const Law& law, double x);

/// The chance of falling between two points.
inline double chance_between(Tails low, Tails high) {
  return high.below <= 0.5 ? high.below - low.below : low.above - high.above;
}

/// The least value in the range whose tails reach `tails`, neither of which is 0. It is fast, and
/// the same on every processor, if the family is invertible.
double invert(const Law& law, Tails tails);

/// The same, by bisection on tails_at().
double invert_by_search(const Law& law, Tails tails);

/// The share of an exponential that is at most `width`.
double exponential_share(double mean, double width);

/// The value that has a share `u` below it, of an exponential given that it is at most `width`.
double cut_exponential_quantile(double mean, double width, double u);

}  // namespace saltus::detail
