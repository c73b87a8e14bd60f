#include "host/entropy.hpp"

#include <sys/random.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>

namespace saltus::host {

std::array<unsigned char, 16> secret_bytes() {
  std::array<unsigned char, 16> bytes{};
  if (::getentropy(bytes.data(), bytes.size()) != 0)
    throw std::system_error(errno, std::generic_category(), "cannot make a secret");
  return bytes;
}

}  // namespace saltus::host
