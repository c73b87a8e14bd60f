#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "base/diagnostics.hpp"
#include "input/tables/columns.hpp"

// What the order of a log's rows shows of the dates that its clock times lack.
namespace saltus::input {

/// The first of these times of day that is too far before the last to be just a row out of order.
/// If the newest come first, it is too far after.
std::optional<std::size_t> find_clock_going_back(const std::vector<double>& times);

/// If the first column has days of the week but no dates, starts a new week each time that it goes
/// back, with a warning. Other such columns move with it. Rows in no order stay in one week.
void unfold_weeks(Columns& data, Diagnostics& diagnostics);

/// From each moment's UTC offset. Empty if the offsets come and go as no one clock's would.
std::vector<ClockChange> find_clock_changes(const std::vector<double>& moments,
                                            const std::vector<float>& offsets);

}  // namespace saltus::input
