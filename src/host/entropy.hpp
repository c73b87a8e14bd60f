#pragma once

#include <array>

namespace saltus::host {

/// Bytes that nobody can guess, from the operating system. Throws std::system_error.
std::array<unsigned char, 16> secret_bytes();

}  // namespace saltus::host
