#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "base/node.hpp"
#include "expression/scope.hpp"

namespace saltus {

/// What the key `controls` says of how the live page offers a parameter. It changes no result.
struct StatedControl {
  std::string label;
  /// In the model's unit. For a timetable they are of each entry, and for a distribution factors.
  std::optional<double> from;
  std::optional<double> to;
  std::optional<double> step;
  std::vector<Node> choices;
};

/// By parameter. `controls` may be null, and `scope` has the file's own parameters.
std::map<std::string, StatedControl> read_controls(const Node* controls,
                                                   const expression::Scope& scope,
                                                   Diagnostics& diagnostics);

}  // namespace saltus
