#include "models/kinds.hpp"

#include "models/flow/model.hpp"

namespace saltus::models {

ModelKinds kinds() { return {{"flow", flow::compile}}; }

}  // namespace saltus::models
