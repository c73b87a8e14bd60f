#pragma once

#include <optional>
#include <string>
#include <vector>

#include "base/node.hpp"
#include "expression/scope.hpp"
#include "saltus/random/distribution.hpp"

namespace saltus::input {

struct Empirical {
  Distribution distribution;  ///< Each of the column's values, equally often.
  ValueType type = ValueType::number;
  std::vector<std::string> texts;
};

/// Reads the column that the arguments of `empirical(...)`, as a map, ask for.
std::optional<Empirical> read_empirical(const Node& arguments, const Scope& scope,
                                        Diagnostics& diagnostics);

}  // namespace saltus::input
