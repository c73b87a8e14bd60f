#pragma once

#include <cstddef>
#include <optional>

#include "base/dates.hpp"
#include "input/tables/table.hpp"

// How a column writes its numbers and dates. The evidence is the column's own, and failing that the
// rest of the table's. Where there is none and it matters, these report an error.
namespace saltus::input {

std::optional<char> find_decimal_mark(const Table& table, std::size_t column,
                                      const TableOptions& options, Diagnostics& diagnostics);

std::optional<DateOrder> find_date_order(const Table& table, std::size_t column,
                                         const TableOptions& options, Diagnostics& diagnostics);

}  // namespace saltus::input
