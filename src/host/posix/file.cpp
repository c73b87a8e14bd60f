#include "host/file.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdio>
#include <utility>

#include "host/posix/drafts.hpp"
#include "host/system.hpp"

namespace saltus::host {
namespace {

int descriptor_of(std::intptr_t handle) { return static_cast<int>(handle); }

int open_flags(File::Mode mode) {
  switch (mode) {
    case File::Mode::write_existing:
      return O_WRONLY;
    case File::Mode::draft:
      return O_WRONLY | O_CREAT | O_EXCL;
    case File::Mode::append:
      return O_RDWR | O_CREAT | O_APPEND;
  }
  return O_WRONLY;
}

}  // namespace

File::File(const std::string& path, Mode mode, std::string name)
    : name_(std::move(name)), handle_(::open(path.c_str(), open_flags(mode) | O_CLOEXEC, 0666)) {
  if (handle_ < 0) fail();
  if (mode == Mode::draft) {
    draft_ = path;
    add_draft(draft_);
  }
}

File::File(Channel channel)
    : name_(channel == Channel::output ? "standard output" : "standard error"),
      handle_(
          ::fcntl(channel == Channel::output ? STDOUT_FILENO : STDERR_FILENO, F_DUPFD_CLOEXEC, 3)) {
  if (handle_ < 0) fail();
}

File::~File() {
  ::close(descriptor_of(handle_));
  if (draft_.empty()) return;
  ::unlink(draft_.c_str());
  forget_draft(draft_);
}

bool File::is_regular() const {
  struct stat status{};
  if (::fstat(descriptor_of(handle_), &status) != 0) fail();
  return S_ISREG(status.st_mode);
}

bool File::try_lock() const {
  return ::flock(descriptor_of(handle_), LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK;
}

std::string File::read_all() const {
  std::string bytes;
  std::array<char, 65'536> piece{};
  for (;;) {
    const ssize_t count = ::read(descriptor_of(handle_), piece.data(), piece.size());
    if (count == 0) return bytes;
    if (count > 0) bytes.append(piece.data(), count);
    if (count < 0 && errno != EINTR) fail();
  }
}

void File::write(std::string_view bytes) const {
  while (!bytes.empty()) {
    const ssize_t count = ::write(descriptor_of(handle_), bytes.data(), bytes.size());
    if (count > 0) bytes.remove_prefix(count);
    if (count < 0 && errno != EINTR) fail();
  }
}

void File::truncate(std::uint64_t size) const {
  if (::ftruncate(descriptor_of(handle_), static_cast<off_t>(size)) != 0) fail();
}

void File::keep_as(const std::string& path) {
  if (::fsync(descriptor_of(handle_)) != 0 && errno != EINVAL && errno != ENOTSUP) fail();
  if (path != draft_ && std::rename(draft_.c_str(), path.c_str()) != 0) fail();
  forget_draft(std::exchange(draft_, {}));
}

void File::copy_permissions_from(const std::string& path) const {
  struct stat other{};
  if (::stat(path.c_str(), &other) == 0) ::fchmod(descriptor_of(handle_), other.st_mode & 0777);
}

void File::fail() const { refuse_output(std::errc{errno}, name_); }

}  // namespace saltus::host
