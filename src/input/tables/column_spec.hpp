#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "base/node.hpp"
#include "base/units.hpp"
#include "input/tables/table.hpp"

namespace saltus::input {

/// Which of a table's columns make up a value, as a user asked for it.
struct ColumnSpec {
  enum class As { found, number, text, clock };

  std::vector<std::size_t> columns;     ///< One, or a date and a time.
  std::vector<std::size_t> subtracted;  ///< None, one, or a date and a time.
  std::optional<TimeUnit> unit;
  As as = As::found;
};

std::optional<ColumnSpec> parse_column_spec(const Node& node, const Table& table,
                                            const TableOptions& options, Diagnostics& diagnostics);

/// The one column with this name or number. Otherwise it reports why there is not just one.
std::optional<std::size_t> expect_column(std::string_view name, const Location& where,
                                         const Table& table, const TableOptions& options,
                                         Diagnostics& diagnostics);

/// For a column that is needed, but has nothing in any row.
Diagnostic empty_column_error(const Table& table, std::size_t column);

}  // namespace saltus::input
