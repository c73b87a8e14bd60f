#pragma once

#include <string_view>

namespace saltus {

/// Such as \\server\share\visits.csv. MinGW's std::filesystem takes that for a path on the current
/// drive, so it must be used as it is, and be neither joined to a folder nor made normal.
constexpr bool is_network_path(std::string_view path) {
  return path.starts_with(R"(\\)") || path.starts_with("//");
}

}  // namespace saltus
