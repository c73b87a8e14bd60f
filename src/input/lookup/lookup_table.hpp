#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "base/node.hpp"
#include "base/units.hpp"
#include "expression/table.hpp"

// The entries of a model's `tables`.
namespace saltus::input {

inline constexpr std::size_t max_lookup_rows = 5'000'000;

/// Reads lists and maps that are written out, `{key:, rows:}`, or `{file:, key:}` with the table
/// options. After an error the table has no `index`. Clock times in a file count from `origin`.
std::shared_ptr<expression::Table> read_lookup_table(const std::string& name, const Node& node,
                                                     const expression::Scope& scope,
                                                     const Origin& origin,
                                                     Diagnostics& diagnostics);

/// A table whose rows are these keys, and whose values are the keys too.
std::shared_ptr<expression::Table> table_of_keys(const std::string& name,
                                                 const expression::Keys& keys,
                                                 const Location& location);

/// The value of a scalar that is fixed, or else the scalar as a text if it is no formula at all: so
/// `5min` is a time, and `dock` a text unless a parameter has that name. Nothing if it is a formula
/// that draws or reads something.
std::optional<std::pair<double, expression::ValueType>> fixed_or_text(
    const Node& scalar, const expression::Scope& scope, Diagnostics& diagnostics);

}  // namespace saltus::input
