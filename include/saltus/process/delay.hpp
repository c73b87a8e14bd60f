#pragma once

#include <coroutine>
#include <cstdint>

#include "saltus/process/detail/wait.hpp"

namespace saltus {
namespace detail {

struct Alarm;

class [[nodiscard("a wait does nothing without co_await")]] TimeWait final : public Wait {
 public:
  enum class Kind : std::uint8_t {
    work,   ///< A length of time, which stands still while the process is paused.
    clock,  ///< A time on the clock.
    limit,  ///< A length of time that loses every tie, and wakes even a paused process.
  };

  TimeWait(Kind kind, double time) : time_(time), kind_(kind) {}

  void enlist() override;
  void withdraw() override;
  void pause(bool lose_work) override;
  void resume() override;
  void take() const {}

 private:
  static void ring(Timer& timer, void* context);
  double due() const;

  double time_;
  double remaining_ = 0;
  Alarm* alarm_ = nullptr;
  Kind kind_;
};

/// By itself it needs no Wait: the process's own timer serves.
class [[nodiscard("a wait does nothing without co_await")]] Delay {
 public:
  explicit Delay(double length) : length_(length) {}

  double length() const { return length_; }
  TimeWait as_wait() const { return {TimeWait::Kind::work, length_}; }

 private:
  double length_;
};

class DelayAwaiter {
 public:
  DelayAwaiter(Task& task, double length) : task_(task), length_(length) {}
  DelayAwaiter(const DelayAwaiter&) = delete;
  DelayAwaiter& operator=(const DelayAwaiter&) = delete;

  [[gnu::always_inline]] bool await_ready() const { return task_.delay_at_once(length_); }
  [[gnu::always_inline]] void await_suspend(std::coroutine_handle<> /*self*/) {
    task_.delay(length_);
  }
  void await_resume() { task_.check_after_waiting(); }

 private:
  Task& task_;
  double length_;
};

}  // namespace detail

/// Waits for `length` of time, not counting any for which the process is preempted. With 0, what is
/// already due at this instant goes first. Negative, infinite and NaN lengths throw.
inline detail::Delay delay(double length) { return detail::Delay(length); }

/// Waits until the clock shows `time`, which must not be past.
inline detail::TimeWait delay_until(double time) { return {detail::TimeWait::Kind::clock, time}; }

}  // namespace saltus
