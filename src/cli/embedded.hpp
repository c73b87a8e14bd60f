#pragma once

#include <string_view>
#include <vector>

namespace saltus::cli {

struct EmbeddedFile {
  std::string_view name;  ///< Its path within the examples' folder.
  std::string_view bytes;
};

/// The example models and their data, by name, and starter.yaml. The build writes this function.
std::vector<EmbeddedFile> embedded_files();

}  // namespace saltus::cli
