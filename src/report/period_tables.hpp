#pragma once

#include <string>

#include "saltus/report/report.hpp"

namespace saltus::report {

/// A row for each period, and a column for each of a few metrics, or for those that the style asks
/// for. Scenarios that have the same periods stand side by side. Empty if there are no periods.
std::string period_tables(const Results& results, const TextStyle& style);

}  // namespace saltus::report
