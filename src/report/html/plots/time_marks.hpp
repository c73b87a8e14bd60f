#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "report/html/digest.hpp"
#include "report/html/plots/plot.hpp"

namespace saltus::report::html {

/// Marks the warm-up and the periods of those scenarios on a chart over time. Gives a note on any
/// that found no room.
std::string mark_time(Plot& plot, const Digest& digest, const std::vector<std::size_t>& scenarios);

}  // namespace saltus::report::html
