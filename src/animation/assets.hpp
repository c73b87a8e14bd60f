#pragma once

#include <string_view>

// The player and the scenes, as join.cmake embeds them. The build writes these functions.
namespace saltus::animation {

/// All the modules, as one script.
std::string_view script();
/// Its SHA-256, in hexadecimal.
std::string_view script_digest();
/// All the stylesheets, which build on the report's.
std::string_view styles();

}  // namespace saltus::animation
