#pragma once

#include <cstddef>
#include <string_view>
#include <vector>

#include "base/node.hpp"
#include "expression/scope.hpp"

namespace saltus {

/// Splits at each `separator` that is outside brackets and quotes, and trims the pieces.
std::vector<std::string_view> split_outside_brackets(std::string_view text,
                                                     std::string_view separator);

/// The values that `A,B,C` or `FROM:TO[:STEP]` stands for, each as it would be typed. Returns none,
/// having reported why, if the text is faulty or there would be more than `most`.
std::vector<std::string> expand_sweep(const Node& values, std::size_t most,
                                      const expression::Scope& scope, Diagnostics& diagnostics);

}  // namespace saltus
