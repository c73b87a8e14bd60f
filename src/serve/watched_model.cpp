#include "serve/watched_model.hpp"

#include <algorithm>
#include <thread>

#include "serve/supervisor.hpp"

namespace saltus::serve {

WatchedModel::Stamp WatchedModel::stamp_of(const std::filesystem::path& path) {
  std::error_code missing;
  return {std::filesystem::last_write_time(path, missing),
          std::filesystem::file_size(path, missing)};
}

WatchedModel::State WatchedModel::look() {
  if (const std::unique_lock turn(loading_, std::try_to_lock); turn) {
    const bool has_changed = renew_stamps();
    // An editor may empty a file, or move it away, before it writes it.
    for (int tries = 0; has_changed && tries < 20; ++tries) {
      std::this_thread::sleep_for(std::chrono::milliseconds(40));
      if (!renew_stamps()) break;
    }
    if (has_changed || Clock::now() >= next_try_) load(has_changed);
  }
  const std::scoped_lock lock(mutex_);
  return state_;
}

void WatchedModel::watch(std::span<const std::filesystem::path> paths) {
  const std::scoped_lock lock(mutex_);
  for (const std::filesystem::path& path : paths) {
    if (!stamps_.contains(path)) stamps_[path] = stamp_of(path);
  }
}

bool WatchedModel::renew_stamps() {
  const std::scoped_lock lock(mutex_);
  bool has_changed = false;
  for (auto& [path, stamp] : stamps_) {
    const Stamp before = std::exchange(stamp, stamp_of(path));
    has_changed |= stamp != before;
  }
  return has_changed;
}

void WatchedModel::load(bool has_changed) {
  const Clock::time_point start = Clock::now();
  if (!file_.text) watch({&file_.path, 1});
  std::shared_ptr<const LiveModel> model;
  std::string error;
  try {
    model = std::make_shared<const LiveModel>(file_);
    watch(model->job.study().inputs);
    next_try_ = Clock::time_point::max();
  } catch (const std::exception& failure) {
    error = words_for(failure);
    // A load that fails does not say which files it wanted, so it is tried again now and then.
    next_try_ = Clock::now() + std::max<Clock::duration>(std::chrono::milliseconds(500),
                                                         20 * (Clock::now() - start));
  }
  const std::scoped_lock lock(mutex_);
  if (!model && !has_changed && error == state_.error) return;
  state_ = {state_.revision + 1, model ? model : state_.model, error};
}

}  // namespace saltus::serve
