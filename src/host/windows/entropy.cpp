#include "host/entropy.hpp"

#include <windows.h>
// It must follow windows.h.
#include <bcrypt.h>

#include <system_error>

namespace saltus::host {

std::array<unsigned char, 16> secret_bytes() {
  std::array<unsigned char, 16> bytes{};
  if (::BCryptGenRandom(nullptr, bytes.data(), sizeof bytes, BCRYPT_USE_SYSTEM_PREFERRED_RNG) != 0)
    throw std::system_error(make_error_code(std::errc::io_error), "cannot make a secret");
  return bytes;
}

}  // namespace saltus::host
