#pragma once

#include <string>
#include <string_view>

namespace saltus::host {

/// The word as this system's shell must be given it.
std::string shell_word(std::string_view word);

}  // namespace saltus::host
