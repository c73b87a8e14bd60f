#pragma once

#include <vector>

#include "base/embedded.hpp"

namespace saltus::serve {

/// Those in the folder `page`. The build writes this function.
std::vector<EmbeddedFile> page_files();

}  // namespace saltus::serve
