#pragma once

#include <string>
#include <vector>

#include "experiment/inspection.hpp"
#include "saltus/report/report.hpp"

// What `saltus check` prints.
namespace saltus::report {

std::string inspection_to_text(const Experiment& experiment,
                               const std::vector<Inspection>& scenarios, const TextStyle& style);

std::string inspection_warnings(const std::vector<Inspection>& scenarios, const TextStyle& style);

std::string inspection_to_json(const Experiment& experiment,
                               const std::vector<Inspection>& scenarios);

}  // namespace saltus::report
