#pragma once

#include <memory>
#include <variant>

#include "fitting/results.hpp"
#include "report/json_tree.hpp"
#include "saltus/experiment/results.hpp"

// Results, read back from their JSON. Fields that are not known are passed over.
namespace saltus::report {

using Stored = std::variant<Results, fitting::FitResults>;

/// Throws an InputError unless it is what `to_json` or `fit_to_json` writes.
Stored read_stored(std::shared_ptr<const SourceText> source);

Charts read_charts(const JsonValue& charts);

/// Gives all that a report shows, which leaves out timetables and the tests of sequence.
fitting::FitResults read_fit(const JsonValue& root);

}  // namespace saltus::report
