#pragma once

#include "fitting/cases/log/event_columns.hpp"
#include "fitting/model/trials.hpp"

// From an event log to a flow model that has been tested against it. docs/reference/event-logs.md
// has the method.
namespace saltus::fitting::cases {

FitResults fit_cases(DataSource& source, const Trials& trials);

}  // namespace saltus::fitting::cases
