#pragma once

#include <memory>

#include "experiment/model_file/model_source.hpp"

namespace saltus::flow {

/// Checks and compiles one scenario of a flow model. Null if errors have been reported.
std::shared_ptr<const Model> compile(ModelSource& source);

}  // namespace saltus::flow
