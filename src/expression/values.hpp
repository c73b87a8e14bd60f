#pragma once

#include <cstdint>
#include <limits>
#include <optional>

#include "base/diagnostics.hpp"
#include "base/node.hpp"
#include "base/units.hpp"
#include "expression/scope.hpp"

// Values that are fixed before the run. Each may be an expression of parameters, but may not be
// random or read run-time values. Results are finite, and in the model's time unit.
namespace saltus::expression {

enum class Sign { any, not_negative, positive };

/// With any sign, it may be a switch too: `true` or a condition, with no warning.
std::optional<double> read_number(const Node& node, const Scope& scope, Diagnostics& diagnostics,
                                  Sign sign = Sign::any);

std::optional<double> read_time(const Node& node, const Scope& scope, Diagnostics& diagnostics,
                                Sign sign = Sign::not_negative);

std::optional<double> read_rate(const Node& node, const Scope& scope, Diagnostics& diagnostics,
                                Sign sign = Sign::not_negative);

/// Whether it is the word `unlimited`, or a parameter or a table's cell that holds it.
bool says_unlimited(const Node& node, const Scope& scope);

/// From 0 to 1: `0.3` or `30%`.
std::optional<double> read_chance(const Node& node, const Scope& scope, Diagnostics& diagnostics);

/// A whole number from `low` to `high`. One written in plain digits is read exactly.
std::optional<std::int64_t> read_whole(
    const Node& node, const Scope& scope, Diagnostics& diagnostics, std::int64_t low = 0,
    std::int64_t high = std::numeric_limits<std::int64_t>::max());

/// A point in the run, for keys such as `until` and `at`: a time, or a clock time such as `17:00`,
/// which means the first such time at or after time 0.
std::optional<double> read_moment(const Node& node, const Scope& scope, const Origin& origin,
                                  Diagnostics& diagnostics, Sign sign = Sign::not_negative);

}  // namespace saltus::expression
