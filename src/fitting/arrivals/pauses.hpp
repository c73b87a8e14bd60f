#pragma once

#include <vector>

#include "fitting/arrivals/calendar.hpp"

namespace saltus::fitting {

/// The lulls within the opening hours that are far too long for the arrivals on either side, and
/// are not just quiet hours. The calendar's times, hours and open days must be settled.
std::vector<Calendar::Pause> find_pauses(const Calendar& calendar);

}  // namespace saltus::fitting
