#pragma once

#include <string>
#include <vector>

#include "base/embedded.hpp"

// The example models, which are part of the command.
namespace saltus::cli {

/// The models and their data, by name, and starter.yaml. The build writes this function.
std::vector<EmbeddedFile> embedded_files();

std::vector<EmbeddedFile> example_models();
std::string example_name(const EmbeddedFile& model);
/// The first sentence of the comment that opens it.
std::string description_of(const EmbeddedFile& model);
/// The data files that it names.
std::vector<EmbeddedFile> data_of(const EmbeddedFile& model);

}  // namespace saltus::cli
