#pragma once

#include <cstddef>
#include <optional>
#include <string>

#include "base/diagnostics.hpp"
#include "base/files.hpp"
#include "base/node.hpp"

namespace saltus::input {

inline constexpr std::size_t max_yaml_bytes = std::size_t{16} << 20;
inline constexpr std::size_t max_yaml_depth = 200;
/// Counted with each alias written out in full.
inline constexpr std::size_t max_yaml_nodes = 2'000'000;

/// Parses one YAML document from a file's raw bytes; messages call it `name`. Returns nothing if
/// no tree could be made. A repeated key is an error too, but the tree (with the first) is
/// returned.
std::optional<Node> parse_yaml(std::string name, std::string bytes, Diagnostics& diagnostics);

/// Reads and parses a model file. For a model at `path`:
///
///     Files files(path.parent_path());
///     auto root = load_yaml(files, path.filename().string(), diagnostics);
std::optional<Node> load_yaml(Files& files, const std::string& name, Diagnostics& diagnostics);

}  // namespace saltus::input
