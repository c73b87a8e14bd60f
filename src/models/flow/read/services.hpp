#pragma once

#include <string>

#include "models/flow/read/step_reader.hpp"

// What `use`, `seize` and `release` have in common.
namespace saltus::flow {

/// A name, a list of them, or `{any: [...]}`. Gives a word for them in stream names.
std::string read_resource_names(Reader& reader, const Node& node, effect::Resources& named);

enum class Holding { for_a_time, until_released };

/// Fills in a step whose effect is a `Service`.
void read_service(StepText& text, Step& step, Holding holding);

}  // namespace saltus::flow
