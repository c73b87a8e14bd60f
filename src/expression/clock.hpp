#pragma once

#include <optional>
#include <string>

#include "base/node.hpp"
#include "expression/scope.hpp"

// Expressions that follow the clock in steps, and the timetables that say the same.
namespace saltus::expression {

/// Whether `now` is in the value, or in the parameters behind it.
bool reads_clock(const Node& node, const Scope& scope);

/// "{0: 0.01, 60: 1}" for `if(now < 60, 0.01, 1)`. Nothing unless the value reads only `now`, and
/// only to compare it with fixed times.
std::optional<std::string> as_timetable(const Node& node, const Scope& scope);

/// The same for the rate of exponential gaps, such as `exponential(mean=if(now < 60, 100, 1))`.
std::optional<std::string> as_timetable_of_rates(const Node& gap, const Scope& scope);

}  // namespace saltus::expression
