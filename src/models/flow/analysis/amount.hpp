#pragma once

#include <cmath>
#include <compare>
#include <limits>
#include <optional>
#include <span>
#include <vector>

#include "models/flow/plan/plan.hpp"
#include "saltus/random/distribution.hpp"

// What can be told of an expression's value, given what is known of an entity's attributes.
namespace saltus::flow::analysis {

inline constexpr double unknown = std::numeric_limits<double>::quiet_NaN();

struct Amount {
  static Amount constant(double value);
  static Amount drawn_from(const Distribution& law);

  /// Whether its mean is known and finite.
  bool has_mean() const { return std::isfinite(mean); }
  /// Whether, besides, it is independent of all else that happens.
  bool is_fresh() const { return has_mean() && !std::isnan(variance); }
  bool is_constant() const { return variance == 0; }
  bool is_zero() const { return is_constant() && mean == 0; }
  bool is_exponential() const;
  /// Whether it is known that no one value has a chance above 0.
  bool is_continuous() const;
  bool is_never_zero() const { return is_continuous() || (is_constant() && mean > 0); }

  double mean = unknown;
  double variance = unknown;  ///< Unknown too if the value shares a draw with anything else.
  std::optional<Distribution> law;
};

/// One of the ways in which a value can turn out.
struct Case {
  double chance = 1;
  Amount amount;
};

/// The chances add up to 1.
using Cases = std::vector<Case>;

struct Attribute {
  enum class Known { nothing, mean, value };

  static Attribute of(const Amount& amount);
  auto operator<=>(const Attribute&) const = default;

  Known known = Known::nothing;
  double number = 0;
};

/// The most values of a draw that are told apart, unless they may be the keys of a family or table.
inline constexpr std::size_t few_values = 32;

/// A draw with up to `max_values` possible values gives a constant case for each. With no formula
/// the value is 0.
Cases cases_of(const Plan& plan, Index formula, std::span<const Attribute> attributes = {},
               std::size_t max_values = few_values);

/// The formula's cases taken together.
Amount amount_of(const Plan& plan, Index formula, std::span<const Attribute> attributes = {});

/// The same, but unknown if it is negative, which the run will report.
Amount duration_of(const Plan& plan, Index formula, std::span<const Attribute> attributes);

/// The cases taken together. Here their chances may be any weights.
Amount pool(std::span<const Case> cases);

Amount sum(const Amount& left, const Amount& right);

/// Whether two numbers differ by no more than rounding.
inline bool nearly_equal(double left, double right) {
  return std::abs(left - right) <= 1e-12 * std::abs(left);
}

}  // namespace saltus::flow::analysis
