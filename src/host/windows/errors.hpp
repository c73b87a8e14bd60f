#pragma once

#include <string>

namespace saltus::host {

/// Throws the std::system_error "cannot write NAME" for one of Windows's error numbers.
[[noreturn]] void refuse_for(unsigned long error, const std::string& name);

}  // namespace saltus::host
