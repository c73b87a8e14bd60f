#pragma once

#include <functional>
#include <limits>
#include <optional>
#include <vector>

#include "base/diagnostics.hpp"
#include "base/node.hpp"
#include "base/units.hpp"
#include "expression/scope.hpp"

namespace saltus::input {

/// A value that changes in steps, in simulation time and the model's time unit.
struct Timetable {
  struct Change {
    double time = 0;
    double value = 0;
    bool operator==(const Change&) const = default;
  };

  /// The first is at time 0. Times rise strictly and are below `period`; neighbours differ in
  /// value.
  std::vector<Change> changes;
  /// After this long the changes repeat. Infinite if they do not, or if there is only one.
  double period = std::numeric_limits<double>::infinity();

  [[nodiscard]] bool is_constant() const { return changes.size() == 1; }
};

/// Turns one value into a number, or reports why not. It usually calls `read_rate` or `read_whole`.
using ValueReader = std::function<std::optional<double>(const Node&)>;

/// Reads any of these, directly or through a parameter:
///
///     3                                          a single value, which holds for ever
///     {0: 2, 4h: 3, repeat: 8h}                  times from the start
///     {"09:00": 2, "17:00": 0}                   daily; with days ("Sat 09:00"), weekly
///     {file: rota.csv, time: From, value: Staff} the same from a table
std::optional<Timetable> read_timetable(const Node& node, const expression::Scope& scope,
                                        const Origin& origin, const ValueReader& read_value,
                                        Diagnostics& diagnostics);

}  // namespace saltus::input
