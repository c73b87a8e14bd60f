#pragma once

#include <memory>

#include "experiment/model_file/model_source.hpp"

namespace saltus::traffic {

/// Checks and compiles one scenario of a traffic model. Null if errors have been reported.
std::shared_ptr<const Model> compile(ModelSource& source);

}  // namespace saltus::traffic
