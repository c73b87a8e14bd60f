#pragma once

#include <optional>

#include "base/node.hpp"
#include "expression/empirical.hpp"
#include "expression/scope.hpp"

namespace saltus::input {

/// Reads the column that the arguments of `empirical(...)`, as a map, ask for.
std::optional<expression::Empirical> read_empirical(const Node& arguments,
                                                    const expression::Scope& scope,
                                                    Diagnostics& diagnostics);

/// A scope whose `empirical(...)` reads tables. `files` must outlive it.
inline expression::Scope make_scope(TimeUnit time_unit, Files& files) {
  return {time_unit, files, read_empirical};
}

}  // namespace saltus::input
