#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace saltus::host {

/// The limits that Linux's control groups, of either version, put on this process: the tightest of
/// its own group's and of those above it. Other systems have none.
class ControlGroups {
 public:
  /// The system's files are looked for below `root`.
  explicit ControlGroups(const std::string& root = "");

  /// The quota of processor time, rounded up to whole cores.
  [[nodiscard]] std::optional<std::uint64_t> cores() const;
  /// In bytes. Version 1 gives a huge number for no limit.
  [[nodiscard]] std::optional<std::uint64_t> memory() const;

 private:
  std::vector<std::string> folders_;
};

/// Which groups the process is in is read only once.
const ControlGroups& own_control_groups();

}  // namespace saltus::host
