#pragma once

#include <cstddef>
#include <functional>

#include "fitting/arrivals/calendar.hpp"
#include "fitting/results.hpp"

namespace saltus::fitting {

/// Fills in the profile's tests of the Poisson process, their verdict and its conclusion. `rate`
/// gives each cell's, and `estimated_rates` says how many of those were estimated apart.
void judge_poisson(const Calendar& calendar,
                   const std::function<double(const Calendar::Cell&)>& rate,
                   std::size_t estimated_rates, Stream stream, ArrivalProfile& profile);

}  // namespace saltus::fitting
