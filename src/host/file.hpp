#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "host/terminal.hpp"

namespace saltus::host {

/// A file that is open for writing. Every failure is a std::system_error that names it.
class File {
 public:
  enum class Mode {
    write_existing,  ///< It is neither made nor emptied: for a pipe or a device.
    draft,           ///< A new one. Unless it is kept, it goes when this or the process ends.
    append,          ///< It is made if need be, and is read to its end before it is written.
  };

  /// Messages call the file `name`.
  File(const std::string& path, Mode mode, std::string name);
  /// The channel stays open when this is closed.
  explicit File(Channel channel);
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
  /// Makes a draft last, at its own path or in place of whatever is at another. First it waits
  /// until the bytes are on the disk, which is when some file systems find that it is full.
  void keep_as(const std::string& path);
  /// Does nothing if there is no such file, or they cannot be set.
  void copy_permissions_from(const std::string& path) const;

 private:
  [[noreturn]] void fail() const;

  std::string name_;
  std::string draft_;  // Its path, while it is one.
  std::intptr_t handle_;
};

/// A path that opens standard input, or "-" if the system has none.
std::string standard_input_path();
/// All of standard input, if it has no path. Throws std::system_error if there is too much.
std::optional<std::string> read_pathless_input(std::uint64_t max_bytes);

}  // namespace saltus::host
