#pragma once

#include <array>
#include <cstddef>
#include <string_view>

#include "random/law.hpp"
#include "saltus/random/distribution.hpp"
#include "stats/observations.hpp"

namespace saltus::stats {

/// The families that can be fitted. The comments list their parameters.
enum class Family {
  exponential,  ///< mean
  gamma,        ///< shape, scale
  lognormal,    ///< mu, sigma
  weibull,      ///< shape, scale
  normal,       ///< mean, sd
  uniform,      ///< low, high
  triangular,   ///< low, mode, high
};

inline constexpr std::array all_families{Family::exponential, Family::gamma,  Family::lognormal,
                                         Family::weibull,     Family::normal, Family::uniform,
                                         Family::triangular};

/// As a model spells it.
std::string_view name(Family family);
std::size_t parameter_count(Family family);
constexpr bool is_positive(Family family) { return family <= Family::weibull; }
constexpr bool is_bounded(Family family) { return family >= Family::uniform; }

/// A member of a family, with what a likelihood needs of it.
class Curve {
 public:
  using Parameters = std::array<double, 3>;

  Curve(Family family, Parameters parameters);

  [[nodiscard]] Family family() const { return family_; }
  [[nodiscard]] const Parameters& parameters() const { return parameters_; }
  /// Whether the parameters are finite, and leave more than one value. All below need that.
  [[nodiscard]] bool is_valid() const;

  [[nodiscard]] Distribution distribution() const;
  [[nodiscard]] double log_density(double x) const;
  [[nodiscard]] detail::Tails tails(double x) const;
  /// The chances that a value is recorded as at most `x`, which is on a step, and as more.
  [[nodiscard]] detail::Tails recorded_tails(double x, const Rounding& rounding) const;

 private:
  Family family_;
  Parameters parameters_;
  double log_factor_ = 0;  // The part of the log density that does not depend on the value.
};

}  // namespace saltus::stats
