#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>

#include "host/output_file.hpp"
#include "host/system.hpp"

namespace saltus::host {
namespace {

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

Destination examine_destination(const std::string& path, const std::string& name) {
  struct stat status{};
  const bool exists = ::stat(path.c_str(), &status) == 0;
  const int absence = errno;
  if (path == "/dev/stdout" || (exists && is_same_as_standard_output(status)))
    return Destination::standard_output;
  if (!exists && absence != ENOENT) refuse_output(std::errc{absence}, name);
  if (path.ends_with('/') || (exists && S_ISDIR(status.st_mode)))
    refuse_output(std::errc::is_a_directory, name);
  if (exists && ::access(path.c_str(), W_OK) != 0) refuse_output(std::errc{errno}, name);
  return exists && !S_ISREG(status.st_mode) ? Destination::stream : Destination::file;
}

std::uint64_t process_number() { return ::getpid(); }

std::string standard_input_path() { return "/dev/stdin"; }

std::optional<std::string> read_pathless_input(std::uint64_t /*max_bytes*/) { return std::nullopt; }

}  // namespace saltus::host
