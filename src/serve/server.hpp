#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "experiment/model_file/model_file.hpp"

// The live page's server. It keeps nothing of a page: each question holds all its settings.
namespace saltus::serve {

struct Example {
  std::string name;
  std::string description;
  ModelFile file;  ///< With its text and its data.
};

struct ServerOptions {
  std::optional<ModelFile> model;
  std::vector<Example> examples;  ///< They are offered if there is no model.
  std::uint16_t port = 0;         ///< 0 picks a free one.
  std::size_t threads = 0;
  std::uint64_t max_memory = 0;  ///< In bytes. 0 is half of the machine's, up to 4 GB.
};

/// Answers until the process ends, and bounds the whole process's memory. Before it starts any
/// thread, it calls `listening` with the page's address. Throws std::system_error if it cannot
/// have the port.
[[noreturn]] void run_server(const ServerOptions& options,
                             const std::function<void(const std::string&)>& listening);

}  // namespace saltus::serve
