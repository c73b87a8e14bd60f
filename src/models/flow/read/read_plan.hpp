#pragma once

#include <memory>

#include "experiment/model_file/model_source.hpp"
#include "models/flow/plan/plan.hpp"

namespace saltus::flow {

/// Reads and checks a flow model. Null if any error has been reported.
std::unique_ptr<const Plan> read_plan(ModelSource& source);

}  // namespace saltus::flow
