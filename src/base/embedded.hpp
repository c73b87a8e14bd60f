#pragma once

#include <string_view>

namespace saltus {

/// A file that the build has made part of the program.
struct EmbeddedFile {
  std::string_view name;  ///< Its path within the folder that it came from.
  std::string_view bytes;
};

}  // namespace saltus
