#pragma once

#include <condition_variable>
#include <cstddef>
#include <exception>
#include <limits>
#include <map>
#include <mutex>
#include <string>

#include "experiment/replication/replicate.hpp"

namespace saltus {

/// Puts the logs of tasks that run side by side in the order of the tasks, which are numbered from
/// 0 and started in that order. Memory is bounded: a task that is too far ahead waits its turn.
class OrderedLog {
 public:
  explicit OrderedLog(LogWriter& writer) : writer_(writer) {}

  /// One task's log.
  class Part final : public Log {
   public:
    Part(OrderedLog& whole, std::size_t place, const Task& task)
        : whole_(whole), place_(place), task_(task) {}

    void write(std::span<const Cell> row) override;
    /// Must be called, whether the task succeeded or not, unless the log has been cut before it.
    void close() { whole_.take(place_, bytes_, true); }

   private:
    OrderedLog& whole_;
    std::size_t place_;
    const Task& task_;
    std::string bytes_;
  };

  /// Drops the logs of the tasks from `place` on.
  void cut(std::size_t place);
  /// Throws what the writer threw, if it did. The log was then cut there.
  void check();

 private:
  void take(std::size_t place, std::string& bytes, bool last);
  void write_in_turn(const std::string& bytes, bool last);

  LogWriter& writer_;
  std::mutex mutex_;
  std::condition_variable turn_changed_;
  std::size_t turn_ = 0;
  std::size_t cut_ = std::numeric_limits<std::size_t>::max();
  std::map<std::size_t, std::string> closed_early_;
  std::size_t closed_early_bytes_ = 0;
  std::exception_ptr error_;
};

}  // namespace saltus
