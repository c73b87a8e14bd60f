#pragma once

#include "models/flow/read/steps/step_reader.hpp"

// What `use` and `seize` have in common.
namespace saltus::flow {

enum class Holding { for_a_time, until_released };

/// Fills in a step whose effect is a `Service`.
void read_service(StepText& text, Step& step, Holding holding);

}  // namespace saltus::flow
