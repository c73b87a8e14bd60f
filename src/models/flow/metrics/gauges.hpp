#pragma once

#include "modelling/gauges.hpp"
#include "models/flow/metrics/pooled.hpp"

namespace saltus::flow {

/// Each reads the statistics at the time given.
using Gauges = modelling::Gauges<Pooled, double>;

enum class Span { whole_run, period };

/// The first are for `Plan::own_metrics`. Those of a period are some of those of the whole run.
Gauges make_gauges(const Plan& plan, Span span);

/// Whether the model is meant to settle: it runs for a duration, entities keep coming, and either
/// nothing in it follows a timetable or it has a warm-up.
bool seeks_steady_state(const Plan& plan);

}  // namespace saltus::flow
