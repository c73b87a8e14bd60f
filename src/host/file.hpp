#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace saltus::host {

/// A file that is open for writing. Every failure is a std::system_error that names it.
class File {
 public:
  enum class Mode {
    write_existing,  ///< It is neither made nor emptied: for a pipe or a device.
    create_new,      ///< It must not exist yet.
    append,          ///< It is made if need be, and can be read too.
  };
  struct StandardOutput {};

  /// Messages call the file `name`.
  File(const std::string& path, Mode mode, std::string name);
  /// Standard output stays open when this is closed.
  explicit File(StandardOutput /*tag*/);
  File(const File&) = delete;
  File& operator=(const File&) = delete;
  ~File();

  /// As opposed to a pipe or a device.
  [[nodiscard]] bool is_regular() const;
  /// Locks it until it is closed. False only if another holds the lock: where a file system has no
  /// locks, it goes without.
  [[nodiscard]] bool try_lock() const;

  [[nodiscard]] std::string read_all() const;
  void write(std::string_view bytes) const;
  void truncate(std::uint64_t size) const;
  /// Waits until the bytes are on the disk, which is when some file systems find that it is full.
  void sync() const;
  /// Does nothing if there is no such file, or they cannot be set.
  void copy_permissions_from(const std::string& path) const;

 private:
  [[noreturn]] void fail() const;

  std::string name_;
  std::intptr_t handle_;
};

/// A path that opens standard input.
std::string standard_input_path();

}  // namespace saltus::host
