#pragma once

#include <deque>

#include "python/watch/meter.hpp"

// What a report shows of watched resources and stocks. A family is drawn as one.
namespace saltus::python {

ChartPlan plan_meter_charts(const std::deque<Meter>& meters);

/// By the places in that plan.
void draw_meters(const std::deque<Meter>& meters, Recorder& recorder);

}  // namespace saltus::python
