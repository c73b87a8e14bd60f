#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "saltus/experiment/results.hpp"

// What the results of a function need before they are shown.
namespace saltus::python {

/// Takes out the packed layouts of the replications that gave more than `own` has room for, and
/// leaves a warning in their place.
std::vector<std::string> take_outgrown_layouts(Results& results, std::string_view own);

/// All scenarios run with one layout. This takes from each the metrics and the charts of what it
/// never had, such as a fourth machine where there are three.
void drop_absent(Results& results);

}  // namespace saltus::python
