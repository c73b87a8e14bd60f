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
    // In the first three, which are kept together, its timer has it go on unless it is paused.
    delaying,
    ready,   ///< Its wait is over. It goes on as soon as it is not paused.
    urgent,  ///< Its wait is over, and it goes on even if paused.
    running,
    throwing,  ///< Running, and its wait is about to throw an interrupt.
    waiting,
    setting_up,   ///< As `ready`, but until it goes on an interrupt is thrown from its wait.
    interrupted,  ///< Its wait has been withdrawn.
    ended,        ///< Its outermost coroutine has returned, and destroys itself.
  };

  /// One word, so that one test shows that there is none.
  struct Hindrance {
    std::uint32_t pauses = 0;  ///< How many of its requests are preempted or being set up.
    bool interrupts = false;
    bool ignored_refusal = false;
    std::uint16_t padding = 0;
  };

  // For the process itself, as it begins and ends a wait.

  /// Delays without being suspended, if nothing else can happen meanwhile.
  [[gnu::always_inline]] bool delay_at_once(double length) const {
    return !is_hindered() && calendar->skip_ahead(length);
  }
  [[gnu::always_inline]] void delay(double length) {
    const double end = calendar->checked_after(length);
    if (is_hindered()) [[unlikely]] {
      return delay_hindered(length);
    }
    duration = length;
    state = State::delaying;
    calendar->schedule(*this, end);
  }
  template <class Kind>
  void wait_for(Kind& awaited) {
    try {
      awaited.enlist();
    } catch (...) {
      awaited.withdraw();
      throw;
    }
    wait = &awaited;
    state = State::waiting;
    if (is_paused()) [[unlikely]] {
      awaited.pause(false);
    }
  }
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
  /// Its innermost coroutine has returned. True if that ends the process.
  bool return_from_coroutine() {
    if (call != nullptr) return false;
    state = State::ended;
    scheduler->current = nullptr;
    return true;
  }

  // For others. None of these runs the process.

  bool is_paused() const { return hindrance.pauses != 0; }
  /// Has its wait tried again in this instant.
  void nudge() {
    if (!is_scheduled()) calendar->schedule_now(*this);
  }
  void end_wait(bool even_if_paused) {
    state = even_if_paused ? State::urgent : State::ready;
    nudge();
  }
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
  /// Whether a process that is woken is to run.
  bool may_go_on();
  /// The innermost coroutine has called another, or has returned to one.
  void pass_control() {
    if (!active.done()) return;
    active = call->caller;
    call = call->outer;
  }
  void destroy_frames() noexcept;
  /// Throws the exception that is being handled as its failure.
  [[noreturn]] void throw_failure() const;
  /// Ends it, and throws the scheduler's failure as its own.
  [[noreturn]] void fail();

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
};

/// Remembers a process that may since have ended.
struct TaskReference {
  Task* if_alive() const { return task != nullptr && task->id == id ? task : nullptr; }
  bool operator==(const TaskReference&) const = default;

  Task* task = nullptr;
  std::uint64_t id = 0;
};

}  // namespace saltus::detail
