#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/diagnostics.hpp"

namespace saltus {

/// One file that a model has read.
struct FileRecord {
  std::string name;            ///< As the model spells it.
  std::filesystem::path path;  ///< Where it was found; empty if it was provided in memory.
  std::uint64_t size = 0;
  std::uint64_t hash = 0;  ///< Of its bytes; the same on every machine.
};

/// The only way a model reaches the disk. Make one for a model file, and share it among all the
/// scenarios compiled from it: it remembers what was read, and what was made of it. Thread-safe.
class Files {
 public:
  static constexpr std::uint64_t max_data_bytes = std::uint64_t{2} << 30;

  /// Names are relative to `folder`, the model file's; by default to the current one.
  explicit Files(std::filesystem::path folder = {});

  /// Makes `name` stand for these bytes, whatever is on the disk.
  void provide(const std::string& name, std::string bytes);

  /// The file's bytes, read anew. A failure is reported at `asked_at`.
  std::optional<std::string> bytes(const std::string& name, const Location& asked_at,
                                   Diagnostics& diagnostics,
                                   std::uint64_t max_bytes = max_data_bytes);

  /// The file as decoded text, or null.
  std::shared_ptr<const SourceText> text(const std::string& name, const Location& asked_at,
                                         Diagnostics& diagnostics,
                                         std::uint64_t max_bytes = max_data_bytes);

  /// The file's name in messages: its path from the current folder.
  [[nodiscard]] std::string display_name(const std::string& name) const;

  /// Each file read so far, in order of name.
  [[nodiscard]] std::vector<FileRecord> records() const;

  /// A hash of the contents of all the files read so far.
  [[nodiscard]] std::uint64_t fingerprint() const;

  /// What `make(diagnostics)` gave, errors and warnings included, the first time that this key was
  /// asked for. `make` returns a shared_ptr<const T>; a key must always be used with the same T.
  template <class T, class Make>
  std::shared_ptr<const T> cached(const std::string& key, Diagnostics& diagnostics, Make make) {
    return std::static_pointer_cast<const T>(find_or_make(key, diagnostics, make));
  }

 private:
  using Maker = std::function<std::shared_ptr<const void>(Diagnostics&)>;
  struct Made {
    std::shared_ptr<const void> value;
    Diagnostics diagnostics;
  };

  std::shared_ptr<const void> find_or_make(const std::string& key, Diagnostics& diagnostics,
                                           const Maker& make);
  [[nodiscard]] std::filesystem::path path_of(const std::string& name) const;

  std::filesystem::path folder_;
  mutable std::recursive_mutex mutex_;
  std::map<std::string, std::string> provided_;
  std::map<std::string, FileRecord> records_;
  std::map<std::string, Made> made_;
};

/// A quick 64-bit hash, the same on every machine. It guards against accidents, not forgery.
std::uint64_t hash_bytes(std::string_view bytes);

}  // namespace saltus
