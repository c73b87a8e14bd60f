#pragma once

#include <string_view>

namespace saltus {

/// The library's version, such as "0.1.0". Results repeat bit for bit within one version.
std::string_view version();

}  // namespace saltus
