#pragma once

#include <string>

#include "saltus/report/report.hpp"

// The forms of results that have a `sensitivity`.
namespace saltus::report {

class JsonValue;

std::string sensitivity_text(const Results& results, const TextStyle& style);
/// A row for each metric, parameter and side, in order of rank.
std::string sensitivity_csv(const Results& results);

/// `results` has its scenarios.
detail::SensitivityResults read_sensitivity(const JsonValue& object, const Results& results);

}  // namespace saltus::report
