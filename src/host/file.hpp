#pragma once

#include <string>
#include <string_view>

namespace saltus {

/// An open file. Every failure is a std::system_error that names it.
class Descriptor {
 public:
  /// `flags` are those of open(2). Messages call the file `name`.
  Descriptor(const std::string& path, int flags, std::string name);
  /// A copy of a descriptor that is already open.
  Descriptor(int open_descriptor, std::string name);
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;
  ~Descriptor();

  [[nodiscard]] int get() const { return descriptor_; }
  [[nodiscard]] std::string read_all() const;
  void write(std::string_view bytes) const;
  /// Waits until the bytes are on the disk, which is when some file systems find that it is full.
  void sync() const;
  /// Throws for the current `errno`.
  [[noreturn]] void fail() const;

 private:
  std::string name_;
  int descriptor_;
};

}  // namespace saltus
