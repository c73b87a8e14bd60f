#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "experiment/inspection.hpp"
#include "saltus/report/report.hpp"

// What `saltus check` prints.
namespace saltus::report {

/// All the tables of one scenario: its parameters, its model's own, and its exact values.
std::vector<SummaryTable> inspection_tables(const Inspection& scenario, std::string_view time_unit,
                                            bool all_metrics);

std::string inspection_to_text(const Experiment& experiment,
                               const std::vector<Inspection>& scenarios, const TextStyle& style);

std::string inspection_warnings(const std::vector<Inspection>& scenarios, const TextStyle& style);

std::string inspection_to_json(const Experiment& experiment,
                               const std::vector<Inspection>& scenarios);

}  // namespace saltus::report
