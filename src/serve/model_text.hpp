#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "base/node.hpp"

// Writing YAML that reads back as it was.
namespace saltus::serve {

/// In quotes only if it needs them.
std::string yaml_text(std::string_view scalar);
/// On one line. Equal values have equal texts, however they were written.
std::string yaml_text(const Node& node);

/// The text of the model at `root`, with more scenarios, each a line such as "busy: {rate: 2}".
/// Comments and layout are kept wherever the file's form allows.
std::string with_scenarios(const Node& root, const std::vector<std::string>& scenarios);

}  // namespace saltus::serve
