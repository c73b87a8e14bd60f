#pragma once

#include <memory>

#include "experiment/model_file/model_source.hpp"

namespace saltus::epidemic {

/// Checks and compiles one scenario of an epidemic model. Null if errors have been reported.
std::shared_ptr<const Model> compile(ModelSource& source);

}  // namespace saltus::epidemic
