#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "base/node.hpp"
#include "base/units.hpp"
#include "expression/scope.hpp"
#include "input/yaml/map_reader.hpp"

namespace saltus::input {

/// Arrivals to replay. Cheap to copy: scenarios that read the same rows share the numbers.
struct Trace {
  using Values = std::shared_ptr<const std::vector<double>>;

  struct Attribute {
    Node name;  ///< The key under `attributes`, for `Names::declare`.
    expression::ValueType type = expression::ValueType::unknown;
    Values values;  ///< One for each arrival. Texts are codes; dates are simulation times.
  };

  /// In the model's time unit, in order; ties keep the file's order. Never empty. Plain numbers
  /// are as written, and may be negative; dates and clock times count from `origin`.
  Values times;
  std::vector<Attribute> attributes;
  /// For dates and clock times: the earliest row's. `align_traces` may put time 0 before it.
  std::optional<Origin> origin;

  /// The sorted rows from which `align_traces` works the times out anew.
  struct Rows;
  std::shared_ptr<const Rows> rows;
};

/// Reads `file`, `time`, `attributes` and the table options (`where`, `sheet`, ...) from a flow's
/// `arrivals`. The caller reads its other keys, and calls `finish()`. Errors and warnings go to the
/// map's Diagnostics. If this fails, the keys under `attributes` still say which names are set.
std::optional<Trace> read_trace(MapReader& arrivals, const expression::Scope& scope);

/// Gives all of a model's traces one time 0, and returns it, for timetables and `read_moment`.
/// With no `start` (run.start) it is the earliest dated row of all, else Monday 00:00. With one, it
/// is the latest such clock time at or before that row. Call it even if there are no traces.
Origin align_traces(std::span<Trace* const> traces, std::optional<ClockTime> start,
                    const expression::Scope& scope);

}  // namespace saltus::input
