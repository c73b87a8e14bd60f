#pragma once

#include <concepts>
#include <coroutine>
#include <cstddef>
#include <exception>
#include <optional>
#include <stdexcept>
#include <string_view>
#include <type_traits>
#include <utility>

#include "saltus/process/delay.hpp"
#include "saltus/process/detail/frames.hpp"
#include "saltus/process/detail/wait.hpp"

namespace saltus {

template <class Result = void>
class Process;
class Script;

namespace detail {

/// Owns a coroutine that has not begun.
class Unstarted {
 public:
  Unstarted(std::coroutine_handle<> coroutine, Task*& task, const char* function)
      : frame(coroutine), task_of_promise(&task), name(function), passed(end_frame()) {}
  Unstarted(Unstarted&& other) noexcept
      : frame(std::exchange(other.frame, nullptr)),
        task_of_promise(other.task_of_promise),
        name(other.name),
        passed(other.passed) {}
  Unstarted& operator=(Unstarted&&) = delete;
  ~Unstarted() {
    if (frame) frame.destroy();
  }

  /// Throws if it has been handed over already.
  void require_frame() const {
    if (!frame) [[unlikely]] {
      throw_handed_over();
    }
  }

  std::coroutine_handle<> hand_to(Task& task) {
    require_frame();
    *task_of_promise = &task;
    if (passed != nullptr) [[unlikely]] {
      task.adopt(passed);
    }
    return std::exchange(frame, nullptr);
  }

  std::coroutine_handle<> frame;
  Task** task_of_promise;
  const char* name;
  Grant* passed;

 private:
  [[noreturn]] static void throw_handed_over();
};

template <class Result>
class CallAwaiter;

/// A sub-process keeps its frame until its caller has taken the result.
struct FinalAwaiter : std::suspend_always {
  bool await_ready() const noexcept { return ends_process; }

  bool ends_process;
};

class PromiseBase {
 public:
  static void* operator new(std::size_t bytes) { return begin_frame(bytes); }
  static void operator delete(void* frame, std::size_t bytes) { free_frame(frame, bytes); }

  // Control never passes straight from one coroutine to another, which could grow the stack.
  std::suspend_always initial_suspend() const noexcept { return {}; }
  FinalAwaiter final_suspend() const noexcept { return {{}, task->return_from_coroutine()}; }
  void unhandled_exception() const noexcept { task->scheduler->failure = std::current_exception(); }

  DelayAwaiter await_transform(Delay delay) const { return {*task, delay.length()}; }

  template <std::derived_from<Wait> Kind>
  Awaiter<Kind&> await_transform(Kind&& wait) const {
    return {*task, wait};
  }

  template <GivesWait Given>
  Awaiter<WaitFor<const Given&>> await_transform(const Given& given) const {
    return {*task, WaitAccess::of(given)};
  }

  template <class Result>
  CallAwaiter<Result> await_transform(Process<Result>&& process) const {
    return {*task, process};
  }

  Task* task = nullptr;
};

template <class Result>
class Promise : public PromiseBase {
 public:
  template <std::convertible_to<Result> Given = Result>
  void return_value(Given&& given) {
    result_.emplace(std::forward<Given>(given));
  }
  Result take() { return std::move(result_.value()); }

 private:
  std::optional<Result> result_;
};

template <>
class Promise<void> : public PromiseBase {
 public:
  void return_void() const {}
  void take() const {}
};

/// The language has no test for this, so it goes by how g++ and clang spell the type.
template <class Type>
constexpr bool is_closure() {
  const std::string_view name = __PRETTY_FUNCTION__;
  return (name.ends_with(")>]") && name.find("<lambda(") != std::string_view::npos) ||
         (name.ends_with(")]") && name.find("(lambda at ") != std::string_view::npos);
}

/// `Object` is what the coroutine's first parameter refers to: in a lambda, the closure.
template <class Result, class Object>
class ProcessPromise : public Promise<Result> {
 public:
  Process<Result> get_return_object(const char* function = __builtin_FUNCTION()) {
    if constexpr (is_closure<Object>()) {
      static_assert(std::is_empty_v<Object>,
                    "a lambda's captures would be gone before its process ran: pass them as "
                    "arguments, or write start(simulation, [&]() -> Script { ... })");
    }
    return {std::coroutine_handle<ProcessPromise>::from_promise(*this), *this, function};
  }
};

template <class Result>
class CallAwaiter : public Call {
 public:
  CallAwaiter(Task& task, Process<Result>& process) : promise_(*process.promise_) {
    callee = process.unstarted_.hand_to(task);
  }
  CallAwaiter(const CallAwaiter&) = delete;
  CallAwaiter& operator=(const CallAwaiter&) = delete;
  ~CallAwaiter() {
    if (callee) callee.destroy();
  }

  bool await_ready() const { return false; }

  void await_suspend(std::coroutine_handle<> /*self*/) {
    Task& task = *promise_.task;
    caller = std::exchange(task.active, callee);
    outer = std::exchange(task.call, this);
  }

  Result await_resume() {
    std::exception_ptr& failure = promise_.task->scheduler->failure;
    if (failure) [[unlikely]] {
      std::rethrow_exception(std::exchange(failure, nullptr));
    }
    return promise_.take();
  }

 private:
  Promise<Result>& promise_;
};

struct Starter;

}  // namespace detail

/// What a coroutine returns to be a process. It does nothing until it is given to `start`, to run
/// by itself, or to `co_await`, to run as part of the caller and give its result.
///
/// What its parameters refer to must last as long as it runs: take temporaries by value.
template <class Result>
class [[nodiscard("a process does nothing without start() or co_await")]] Process {
  static_assert(!std::is_reference_v<Result>, "a process returns a value: use a pointer");

 public:
  using promise_type = detail::ProcessPromise<Result, void>;

  Process(Process&&) noexcept = default;

 private:
  template <class, class>
  friend class detail::ProcessPromise;
  friend class detail::CallAwaiter<Result>;
  friend struct detail::Starter;
  friend class Script;

  Process(std::coroutine_handle<> frame, detail::Promise<Result>& promise, const char* function)
      : unstarted_(frame, promise.task, function), promise_(&promise) {}

  detail::Unstarted unstarted_;
  detail::Promise<Result>* promise_;
};

/// What a lambda with captures returns to be a process. The lambda itself goes to `start`, which
/// keeps it for as long as it runs; nothing else can be done with a script.
class [[nodiscard("give the lambda itself to start()")]] Script {
 public:
  class promise_type : public detail::Promise<void> {
   public:
    Script get_return_object() {
      return Script({std::coroutine_handle<promise_type>::from_promise(*this), *this, "script"});
    }
  };

 private:
  friend struct detail::Starter;
  explicit Script(Process<> process) : process_(std::move(process)) {}

  Process<> process_;
};

}  // namespace saltus

template <class Result, class Object, class... Others>
struct std::coroutine_traits<saltus::Process<Result>, Object&, Others...> {
  using promise_type = saltus::detail::ProcessPromise<Result, std::remove_cv_t<Object>>;
};
