#pragma once

#include <memory>
#include <vector>

#include "experiment/model_file/model_source.hpp"

namespace saltus::flow {

/// Checks and compiles one scenario of a flow model. Null if errors have been reported.
std::shared_ptr<const Model> compile(ModelSource& source);

std::vector<ReplayOutput> replay_outputs();

}  // namespace saltus::flow
