#pragma once

#include "experiment/model_file/model_source.hpp"

namespace saltus::models {

/// Every kind of model that a file can hold.
ModelKinds kinds();

}  // namespace saltus::models
