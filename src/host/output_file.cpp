#include "host/output_file.hpp"

#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <chrono>
#include <cstdio>
#include <system_error>

#include "base/text.hpp"

namespace saltus::host {
namespace {

[[noreturn]] void refuse_output(int error, const std::string& name) {
  throw std::system_error(error, std::generic_category(), "cannot write " + name);
}

bool is_same_as_standard_output(const struct stat& file) {
  struct stat output{};
  return !S_ISCHR(file.st_mode) && ::fstat(STDOUT_FILENO, &output) == 0 &&
         output.st_dev == file.st_dev && output.st_ino == file.st_ino;
}

}  // namespace

std::filesystem::path follow_links(const std::filesystem::path& path) {
  constexpr int max_links = 40;
  std::error_code ignored;
  std::filesystem::path reached = std::filesystem::absolute(path, ignored);
  for (int link = 0; link < max_links && std::filesystem::is_symlink(reached, ignored); ++link) {
    reached = reached.parent_path() / std::filesystem::read_symlink(reached, ignored);
  }
  const std::filesystem::path plain = std::filesystem::weakly_canonical(reached, ignored);
  return plain.empty() ? reached : plain;
}

OutputFile::OutputFile(const std::string& path) : path_(path), name_("'" + printable(path) + "'") {
  struct stat status{};
  const bool exists = path != "-" && ::stat(path.c_str(), &status) == 0;
  const int absence = errno;
  standard_output_ =
      path == "-" || path == "/dev/stdout" || (exists && is_same_as_standard_output(status));
  if (standard_output_) return;
  if (path.empty() || (!exists && absence != ENOENT)) refuse_output(absence, name_);
  if (path.ends_with('/') || (exists && S_ISDIR(status.st_mode))) refuse_output(EISDIR, name_);
  if (exists && ::access(path.c_str(), W_OK) != 0) refuse_output(errno, name_);
  if (exists && !S_ISREG(status.st_mode)) return;
  target_ = follow_links(path);
  open();
  discard();
}

void OutputFile::open() {
  if (standard_output_) {
    file_.emplace(File::StandardOutput());
    return;
  }
  if (target_.empty()) {
    file_.emplace(path_, File::Mode::write_existing, name_);
    return;
  }
  const auto moment = std::chrono::steady_clock::now().time_since_epoch().count();
  const std::string temporary =
      (target_.parent_path() / fmt::format(".saltus-{}-{:x}.tmp", ::getpid(), moment)).string();
  file_.emplace(temporary, File::Mode::create_new, name_);
  temporary_ = temporary;
  file_->copy_permissions_from(target_.string());
}

void OutputFile::discard() {
  file_.reset();
  if (!temporary_.empty()) ::unlink(temporary_.c_str());
  temporary_.clear();
}

void OutputFile::write(std::string_view bytes) {
  if (!file_) open();
  file_->write(bytes);
}

void OutputFile::commit() {
  if (!file_) open();
  if (!temporary_.empty()) {
    file_->sync();
    if (std::rename(temporary_.c_str(), target_.c_str()) != 0) refuse_output(errno, name_);
    temporary_.clear();
  }
  file_.reset();
}

void create_file(const std::filesystem::path& path, std::string_view bytes) {
  const File file(path.string(), File::Mode::create_new, "'" + path.string() + "'");
  try {
    file.write(bytes);
  } catch (...) {
    std::filesystem::remove(path);
    throw;
  }
}

}  // namespace saltus::host
