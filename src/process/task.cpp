#include "saltus/process/detail/task.hpp"

#include <fmt/format.h>

#include <stdexcept>
#include <utility>

#include "process/runtime.hpp"
#include "saltus/process/detail/wait.hpp"
#include "saltus/process/errors.hpp"

namespace saltus::detail {
namespace {

// Throws the exception that is being handled as the failure of a process.
[[noreturn]] void throw_process_error(const std::string& name, std::uint64_t id, double now) {
  std::string cause = "an exception that is not a std::exception";
  try {
    throw;
  } catch (const Interrupt& interrupt) {
    cause = fmt::format("it did not catch an interrupt ({})", interrupt.what());
  } catch (const std::exception& error) {
    cause = error.what();
  } catch (...) {  // NOLINT(bugprone-empty-catch): the cause is set already.
  }
  const std::string when = fmt::format("at time {}: ", now);
  if (cause.starts_with(when)) cause.erase(0, when.size());
  throw ProcessError(fmt::format("{}process '{}' (number {}) failed: {}", when, name, id, cause),
                     now, name);
}

}  // namespace

[[gnu::noinline]] void Task::delay_hindered(double length) {
  check_before_waiting(length);
  duration = remaining = length;
  state = State::delaying;
}

void Task::check_before_waiting(double length) {
  if (std::exchange(hindrance.ignored_refusal, false)) {
    throw std::logic_error(
        "it balked or reneged, and went on as if it had been served: test the Holding");
  }
  if (!hindrance.interrupts) return;
  remaining = length;
  throw_interrupt();
}

void Task::throw_interrupt() {
  state = State::running;
  const Notice notice = Runtime::of(scheduler).take_notice(*this);
  if (notice.lost != nullptr) throw Preempted(notice.reason, remaining);
  throw Interrupt(notice.reason, remaining);
}

void Task::throw_foreign() {
  throw std::logic_error("it waited for something of another simulation");
}

void Task::throw_failure() const { throw_process_error(name, id, calendar->now()); }

void Task::break_off() {
  if (state == State::delaying) {
    if (is_scheduled()) remaining = EventCalendar<double>::time_of(*this) - calendar->now();
    calendar->cancel(*this);
  } else if (state == State::waiting) {
    remaining = 0;
    wait->withdraw();
  } else if (state == State::setting_up) {
    remaining = 0;
  } else {
    return;
  }
  state = State::interrupted;
  nudge();
}

void Task::pause(bool lose_work) {
  ++hindrance.pauses;
  if (state == State::waiting) wait->pause(lose_work);
  if (state != State::delaying) return;
  if (is_scheduled()) remaining = EventCalendar<double>::time_of(*this) - calendar->now();
  if (lose_work) remaining = duration;
  calendar->cancel(*this);
}

void Task::unpause() {
  if (--hindrance.pauses > 0) return;
  if (state == State::delaying) {
    calendar->schedule(*this, calendar->now() + remaining);
  } else if (state == State::waiting) {
    wait->resume();
    nudge();
  } else if (state == State::ready || state == State::setting_up) {
    end_wait(false);
  }
}

[[gnu::noinline]] bool Task::may_go_on() {
  if (state == State::waiting) {
    try {
      if (is_paused() || !wait->try_now()) return false;
    } catch (...) {
      throw_failure();
    }
    wait->withdraw();
  } else if ((state == State::ready || state == State::setting_up) && is_paused()) {
    return false;
  }
  state = state == State::interrupted ? State::throwing : State::running;
  return true;
}

[[gnu::noinline]] void Task::fire(Timer& timer, void* /*context*/) {
  Task& task = static_cast<Task&>(timer);
  Runtime::of(task.scheduler).wake(task);
}

[[gnu::noinline]] void Task::fail() {
  const std::exception_ptr failure = std::exchange(scheduler->failure, nullptr);
  const std::string called = name;
  const std::uint64_t number = id;
  Runtime& runtime = Runtime::of(scheduler);
  runtime.end_task(*this);
  try {
    std::rethrow_exception(failure);
  } catch (...) {
    throw_process_error(called, number, runtime.now());
  }
}

// Innermost first, and in a loop, as calls may be nested deeper than the stack could go.
void Task::destroy_frames() noexcept {
  state = State::running;
  while (call != nullptr) {
    Call& innermost = *std::exchange(call, call->outer);
    active = innermost.caller;
    std::exchange(innermost.callee, nullptr).destroy();
  }
  std::exchange(active, nullptr).destroy();
}

}  // namespace saltus::detail
