#include "host/file.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <system_error>
#include <utility>

namespace saltus {

Descriptor::Descriptor(const std::string& path, int flags, std::string name)
    : name_(std::move(name)), descriptor_(::open(path.c_str(), flags | O_CLOEXEC, 0666)) {
  if (descriptor_ < 0) fail();
}

Descriptor::Descriptor(int open_descriptor, std::string name)
    : name_(std::move(name)), descriptor_(::fcntl(open_descriptor, F_DUPFD_CLOEXEC, 3)) {
  if (descriptor_ < 0) fail();
}

Descriptor::~Descriptor() { ::close(descriptor_); }

std::string Descriptor::read_all() const {
  std::string bytes;
  std::array<char, 65'536> piece{};
  for (;;) {
    const ssize_t count = ::read(descriptor_, piece.data(), piece.size());
    if (count == 0) return bytes;
    if (count > 0) bytes.append(piece.data(), count);
    if (count < 0 && errno != EINTR) fail();
  }
}

void Descriptor::write(std::string_view bytes) const {
  while (!bytes.empty()) {
    const ssize_t count = ::write(descriptor_, bytes.data(), bytes.size());
    if (count > 0) bytes.remove_prefix(count);
    if (count < 0 && errno != EINTR) fail();
  }
}

void Descriptor::sync() const {
  if (::fsync(descriptor_) != 0 && errno != EINVAL && errno != ENOTSUP) fail();
}

void Descriptor::fail() const {
  const int error = errno;
  throw std::system_error(error, std::generic_category(), "cannot write " + name_);
}

}  // namespace saltus
