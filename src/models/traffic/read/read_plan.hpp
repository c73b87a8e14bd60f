#pragma once

#include <memory>

#include "experiment/model_file/model_source.hpp"
#include "models/traffic/plan.hpp"

namespace saltus::traffic {

/// Reads and checks one scenario. Null if errors have been reported.
std::unique_ptr<const Plan> read_plan(ModelSource& source);

}  // namespace saltus::traffic
