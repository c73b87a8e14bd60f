#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

#include "host/file.hpp"

namespace saltus::host {

/// A file that appears whole or not at all: it is written under another name, and then renamed.
/// "-" is standard output. That, a pipe and a device are written directly.
class OutputFile {
 public:
  /// Throws std::system_error at once if the file could not be written, and leaves no trace.
  explicit OutputFile(const std::string& path);

  void write(std::string_view bytes);
  /// Without it, whatever was at the path stays as it was.
  void commit();

  [[nodiscard]] bool is_standard_output() const { return standard_output_; }
  /// The ordinary file that it makes or replaces, with links followed; empty if there is none.
  [[nodiscard]] const std::filesystem::path& target() const { return target_; }

 private:
  void open();

  std::string path_;
  std::string name_;
  bool standard_output_ = false;
  std::filesystem::path target_;
  std::optional<File> file_;
};

/// Writes a file that does not exist yet, or throws std::system_error and leaves all as it was.
void create_file(const std::filesystem::path& path, std::string_view bytes);

/// The absolute path of the file that opening `path` would reach, whether it exists or not.
std::filesystem::path follow_links(const std::filesystem::path& path);

}  // namespace saltus::host
