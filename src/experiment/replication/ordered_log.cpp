#include "experiment/replication/ordered_log.hpp"

#include <algorithm>
#include <utility>

namespace saltus {
namespace {

constexpr std::size_t log_buffer_bytes = std::size_t{1} << 20;

}  // namespace

void OrderedLog::Part::write(std::span<const Cell> row) {
  whole_.writer_.format(bytes_, task_.prepared->scenario->name, task_.replication, row);
  if (bytes_.size() >= log_buffer_bytes) whole_.take(place_, bytes_, false);
}

void OrderedLog::take(std::size_t place, std::string& bytes, bool last) {
  std::unique_lock lock(mutex_);
  if (last && place != turn_ && closed_early_bytes_ < log_buffer_bytes) {
    closed_early_bytes_ += bytes.size();
    closed_early_.emplace(place, std::exchange(bytes, {}));
    return;
  }
  turn_changed_.wait(lock, [&] { return place == turn_ || place >= cut_; });
  try {
    if (place < cut_) write_in_turn(bytes, last);
  } catch (...) {
    error_ = std::current_exception();
    cut_ = 0;
  }
  bytes.clear();
  turn_changed_.notify_all();
}

void OrderedLog::write_in_turn(const std::string& bytes, bool last) {
  writer_.write(bytes);
  if (!last) return;
  while (++turn_ < cut_) {
    const auto next = closed_early_.extract(turn_);
    if (!next) return;
    closed_early_bytes_ -= next.mapped().size();
    writer_.write(next.mapped());
  }
}

void OrderedLog::cut(std::size_t place) {
  const std::scoped_lock lock(mutex_);
  cut_ = std::min(cut_, place);
  turn_changed_.notify_all();
}

void OrderedLog::check() {
  const std::scoped_lock lock(mutex_);
  if (error_) std::rethrow_exception(error_);
}

}  // namespace saltus
