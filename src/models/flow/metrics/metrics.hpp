#pragma once

#include "modelling/gauges.hpp"
#include "models/flow/plan/plan.hpp"

namespace saltus::flow {

struct Statistics;

/// Each reads the statistics at the time given.
using Gauges = modelling::Gauges<Statistics, double>;

Gauges make_gauges(const Plan& plan);

/// Whether the model is meant to settle: it runs for a duration, entities keep coming, and either
/// nothing in it follows a timetable or it has a warm-up.
bool seeks_steady_state(const Plan& plan);

}  // namespace saltus::flow
