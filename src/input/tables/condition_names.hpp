#pragma once

#include <optional>

#include "base/diagnostics.hpp"
#include "base/node.hpp"
#include "input/tables/table.hpp"

namespace saltus::input {

/// The error for a condition that has a column's name as the header does, where that is no name in
/// an expression: `concept:name`, or `Wait (min)`. It looks outside quotes if `bare`, and at whole
/// quotations if `quoted`.
std::optional<Diagnostic> find_misspelt_column(const Node& condition, const Table& table, bool bare,
                                               bool quoted);

}  // namespace saltus::input
