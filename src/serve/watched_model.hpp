#pragma once

#include <chrono>
#include <cstdint>
#include <filesystem>
#include <map>
#include <memory>
#include <mutex>
#include <span>
#include <string>
#include <utility>

#include "serve/live_model.hpp"

namespace saltus::serve {

/// A model that is loaded again whenever it or its data has changed. Threads may share it.
class WatchedModel {
 public:
  struct State {
    std::uint64_t revision = 0;              ///< It grows with each change.
    std::shared_ptr<const LiveModel> model;  ///< The last that was good; null if none was.
    std::string error;                       ///< What is wrong with the files as they are now.
  };

  explicit WatchedModel(ModelFile file) : file_(std::move(file)) {}

  /// Looks at the files first. While another thread loads them, it gives the state before that.
  State look();
  /// Watches these too, which only some settings read.
  void watch(std::span<const std::filesystem::path> paths);

 private:
  using Clock = std::chrono::steady_clock;
  using Stamp = std::pair<std::filesystem::file_time_type, std::uintmax_t>;

  static Stamp stamp_of(const std::filesystem::path& path);
  /// Whether any had changed.
  bool renew_stamps();
  void load(bool has_changed);

  ModelFile file_;
  std::mutex loading_;
  Clock::time_point next_try_;
  std::mutex mutex_;  // For these two.
  std::map<std::filesystem::path, Stamp> stamps_;
  State state_;
};

}  // namespace saltus::serve
