#pragma once

#include <vector>

#include "fitting/source.hpp"
#include "fitting/visits/log_columns.hpp"
#include "fitting/visits/staffing.hpp"

namespace saltus::fitting {

/// A log's usable rows, in order of arrival.
struct VisitLog {
  Moments moments;  ///< Also of the rows whose later times are out of order.
  std::vector<Visit> visits;
  std::vector<double> arrivals;  ///< One for each visit, on the local clock.
  std::vector<double> waits;     ///< In the results' unit, like the services.
  std::vector<double> services;
};

input::ColumnRequest service_request(const LogColumns& columns);

/// Throws an InputError if no row can be used.
VisitLog read_log(DataSource& source, const LogColumns& columns);

}  // namespace saltus::fitting
