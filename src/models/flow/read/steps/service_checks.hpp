#pragma once

#include "models/flow/read/steps/step_reader.hpp"

namespace saltus::flow {

/// Reports what a `use` or a `seize` asks that its resources cannot do.
void check_service(StepText& text, const effect::Service& service);

}  // namespace saltus::flow
