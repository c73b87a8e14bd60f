#pragma once

#include <bit>
#include <coroutine>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <string>
#include <string_view>

#include "saltus/kernel/simulation.hpp"
#include "saltus/process/detail/link.hpp"

namespace saltus::detail {

struct Grant;
struct Task;
class Wait;

/// What the headers need of the state that a simulation keeps for its processes. It outlives the
/// simulation for as long as anything refers to it.
class Scheduler {
 public:
  /// Made on first use.
  static Scheduler& of(Simulation& simulation);

  Scheduler(const Scheduler&) = delete;
  Scheduler& operator=(const Scheduler&) = delete;

  double now() const { return calendar != nullptr ? calendar->now() : ended_at; }

  void retain() noexcept { ++references_; }
  void release() noexcept {
    if (--references_ == 0) destroy();
  }

  EventCalendar<double>* calendar;  ///< Null once the simulation is gone.
  double ended_at = 0;
  Task* current = nullptr;     ///< The holder of any holding that is moved now.
  std::exception_ptr failure;  ///< On its way from a coroutine to whoever ran it.
  Link stores;

 protected:
  explicit Scheduler(EventCalendar<double>& of_simulation) : calendar(&of_simulation) {}
  ~Scheduler() = default;

 private:
  void destroy() noexcept;

  std::size_t references_ = 1;
};

/// Keeps a scheduler alive. Moving it copies it.
class SchedulerReference {
 public:
  SchedulerReference() = default;
  explicit SchedulerReference(Scheduler* scheduler) noexcept : scheduler_(scheduler) {
    if (scheduler != nullptr) scheduler->retain();
  }
  SchedulerReference(const SchedulerReference& other) noexcept
      : SchedulerReference(other.scheduler_) {}
  SchedulerReference& operator=(SchedulerReference other) noexcept {
    std::swap(scheduler_, other.scheduler_);
    return *this;
  }
  ~SchedulerReference() {
    if (scheduler_ != nullptr) scheduler_->release();
  }

  Scheduler* get() const { return scheduler_; }
  Scheduler* operator->() const { return scheduler_; }

 private:
  Scheduler* scheduler_ = nullptr;
};

/// A sub-process in progress. It lives in its caller's frame.
struct Call {
  std::coroutine_handle<> caller;
  std::coroutine_handle<> callee;
  Call* outer = nullptr;
};

/// A started process. Its timer ends a plain delay, or else wakes it at the present instant.
struct Task : Timer {
  enum class State : std::uint8_t {
    running,
    throwing,  ///< Running, and its wait is about to throw an interrupt.
    delaying,
    waiting,
    ready,        ///< Its wait is over. It goes on as soon as it is not paused.
    setting_up,   ///< The same, but until then an interrupt is thrown from that wait.
    urgent,       ///< Its wait is over, and it goes on even if paused.
    interrupted,  ///< Its wait has been withdrawn.
  };

  /// One word, so that one test shows that there is none.
  struct Hindrance {
    std::uint32_t pauses = 0;  ///< How many of its requests are preempted or being set up.
    bool interrupts = false;
    bool ignored_refusal = false;
    std::uint16_t padding = 0;
  };

  // For the process itself, as it begins and ends a wait.

  void delay(double length) {
    const double end = calendar->checked_after(length);
    if (is_hindered()) [[unlikely]] {
      return delay_hindered(length);
    }
    duration = length;
    state = State::delaying;
    calendar->schedule(*this, end);
  }
  void wait_for(Wait& awaited);
  /// Throws an interrupt that came while it was not waiting, or reports an ignored refusal.
  void check_before_waiting(double length = 0);
  /// Whether that would throw, or it is paused.
  bool is_hindered() const { return std::bit_cast<std::uint64_t>(hindrance) != 0; }
  void check_after_waiting() {
    if (state == State::throwing) [[unlikely]] {
      throw_interrupt();
    }
  }
  void adopt(Grant* passed);

  // For others. None of these runs the process.

  bool is_paused() const { return hindrance.pauses != 0; }
  /// Has its wait tried again in this instant.
  void nudge();
  void end_wait(bool even_if_paused);
  /// Withdraws its wait, if it is in one, so that it takes an interrupt.
  void break_off();
  void pause(bool lose_work);
  void unpause();
  /// Throws unless `other` is its own scheduler.
  void require(const Scheduler* other) const {
    if (other != scheduler) [[unlikely]] {
      throw_foreign();
    }
  }

  // For the scheduler.

  static void fire(Timer& timer, void* context);
  void destroy_frames() noexcept;
  /// Throws the exception that is being handled as its failure.
  [[noreturn]] void throw_failure() const;

  Scheduler* scheduler = nullptr;
  EventCalendar<double>* calendar = nullptr;  ///< The scheduler's, one step nearer.
  std::coroutine_handle<> active;             ///< The innermost coroutine.
  union {
    Wait* wait;       ///< While waiting.
    double duration;  ///< While delaying.
  };
  Hindrance hindrance;
  State state = State::running;
  bool owns_name = false;
  std::uint32_t grants = 0;  ///< Of which it is the holder.
  union {
    Call* call;  ///< The innermost, or null.
    Task* next;
  };
  std::uint64_t id = 0;  ///< From 1, in order of starting; 0 once it has ended.
  double remaining = 0;  ///< Of a delay that is paused or interrupted.
  const char* name = nullptr;
  Link joiners;

 private:
  void delay_hindered(double length);
  [[noreturn]] void throw_interrupt();
  [[noreturn]] static void throw_foreign();
  bool may_go_on();
  bool pass_control();
  [[noreturn]] void fail();
};

/// Remembers a process that may since have ended.
struct TaskReference {
  Task* if_alive() const { return task != nullptr && task->id == id ? task : nullptr; }
  bool operator==(const TaskReference&) const = default;

  Task* task = nullptr;
  std::uint64_t id = 0;
};

}  // namespace saltus::detail
