#pragma once

#include <cstddef>
#include <optional>
#include <string>

#include "fitting/arrivals/calendar.hpp"
#include "fitting/results.hpp"
#include "fitting/visits/staffing.hpp"
#include "fitting/wording.hpp"

namespace saltus::fitting {

/// What a first model is made of.
struct ModelParts {
  std::string log;  ///< Its file's name, like the next.
  std::string model;
  Unit unit;
  const Calendar& calendar;
  const SampleFit& service;  ///< With the arrivals.
  const Staffing& staffing;
  std::size_t replications = 0;
};

/// What to beware of in the model of a log with several days that close.
std::optional<std::string> utilization_caveat(const Calendar& calendar);

/// The commented model, in which `customer` uses `server`. Its time 0 is `calendar.from`.
std::string write_model(const ModelParts& parts);

/// The same servers, with arrivals and services from the columns `time` and `service` of `trace`.
std::string write_replay(const ModelParts& parts, const std::string& trace);

}  // namespace saltus::fitting
