#pragma once

#include <chrono>
#include <exception>
#include <functional>
#include <string>
#include <string_view>

#include "experiment/replication/replay_output.hpp"

namespace saltus::study {

/// The front end's side of a replay: the sink, the progress and the interrupt. It keeps what they
/// throw, which must not be taken for the failure that the replay is meant to show.
class ReplayChannel {
 public:
  ReplayChannel(const ByteSink& sink, const Control& control, std::string_view stage)
      : sink_(sink), control_(control), stage_(stage) {}

  void write(std::string_view bytes) {
    buffer_ += bytes;
    if (buffer_.size() >= buffer_bytes) flush();
  }

  void flush() {
    guarded([&] { sink_(buffer_); });
    buffer_.clear();
    show_progress();
  }

  bool goes_on(double share) {
    share_ = share;
    show_progress();
    return control_.interrupt == nullptr || !*control_.interrupt;
  }

  void rethrow_own_failure() const {
    if (failure_) std::rethrow_exception(failure_);
  }

 private:
  using Clock = std::chrono::steady_clock;
  static constexpr std::size_t buffer_bytes = std::size_t{1} << 16U;

  void guarded(const std::function<void()>& call) {
    rethrow_own_failure();
    try {
      call();
    } catch (const std::exception&) {
      failure_ = std::current_exception();
      throw;
    }
  }

  void show_progress() {
    if (!control_.progress || Clock::now() < next_showing_) return;
    guarded([&] { control_.progress({stage_, share_, 1}); });
    next_showing_ = Clock::now() + std::chrono::milliseconds(100);
  }

  const ByteSink& sink_;
  const Control& control_;
  std::string_view stage_;
  std::string buffer_;
  double share_ = 0;
  Clock::time_point next_showing_ = Clock::time_point::min();
  std::exception_ptr failure_;
};

}  // namespace saltus::study
