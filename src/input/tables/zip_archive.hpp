#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <string>
#include <string_view>

struct zip;

namespace saltus::input {

/// A zip file in memory. Names match in any letter case, and with \ for /.
/// Damage is thrown as std::runtime_error.
class ZipArchive {
 public:
  /// `bytes` must outlive the archive.
  explicit ZipArchive(std::string_view bytes);

  [[nodiscard]] bool contains(const std::string& name) const;
  /// Hands a member to `take` piece by piece. Throws if it unpacks to more than `max_bytes`.
  void stream(const std::string& name, std::size_t max_bytes,
              const std::function<void(std::string_view)>& take) const;

 private:
  std::unique_ptr<zip, void (*)(zip*)> archive_;
  std::map<std::string, std::uint64_t> members_;
};

}  // namespace saltus::input
