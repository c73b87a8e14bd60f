#pragma once

#include <concepts>
#include <cstddef>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>

#include "saltus/kernel/simulation.hpp"
#include "saltus/process/errors.hpp"
#include "saltus/process/process.hpp"

namespace saltus {
namespace detail {

/// Where a process leaves its result for those who have its handle.
template <class Result>
using ResultSlot = std::conditional_t<std::is_void_v<Result>, std::nullptr_t,
                                      std::shared_ptr<std::optional<Result>>>;

class JoinBase : public ListedWait {
 public:
  JoinBase(const SchedulerReference& scheduler, TaskReference other)
      : scheduler_(scheduler), other_(other) {}

  bool try_now() final;
  void enlist() final;

 private:
  SchedulerReference scheduler_;
  TaskReference other_;
};

template <class Result>
class Join final : public JoinBase {
 public:
  Join(const SchedulerReference& scheduler, TaskReference other, ResultSlot<Result> slot)
      : JoinBase(scheduler, other), slot_(std::move(slot)) {}

  Result take() {
    if constexpr (!std::is_void_v<Result>) {
      if (!*slot_) throw std::logic_error("the process failed, or its result has been taken");
      if constexpr (std::is_copy_constructible_v<Result>) {
        return **slot_;
      } else {
        return *std::exchange(*slot_, std::nullopt);
      }
    }
  }

 private:
  ResultSlot<Result> slot_;
};

void interrupt(Task& task, std::string reason);

}  // namespace detail

/// Names a started process, and does not own it. `co_await` waits for its end and gives a copy of
/// its result; a result that can only be moved goes to the first to ask.
template <class Result = void>
class ProcessHandle {
 public:
  /// Names no process: it is done, and cannot be waited for.
  ProcessHandle() = default;

  /// Whether it has ended, or its simulation has.
  [[nodiscard]] bool done() const { return task_.if_alive() == nullptr; }

  /// Withdraws the process from its wait, which throws `Interrupt` later in this instant. If it is
  /// not waiting, or what it waited for has just come, its next wait throws. False if it is done.
  bool interrupt(std::string reason = "interrupted") const {
    if (done()) return false;
    detail::interrupt(*task_.task, std::move(reason));
    return true;
  }

 private:
  friend struct detail::Starter;
  friend struct detail::WaitAccess;

  ProcessHandle(detail::Task& task, detail::ResultSlot<Result> slot)
      : scheduler_(task.scheduler), task_{&task, task.id}, slot_(std::move(slot)) {}
  detail::Join<Result> as_wait() const { return {scheduler_, task_, slot_}; }

  detail::SchedulerReference scheduler_;
  detail::TaskReference task_;
  detail::ResultSlot<Result> slot_ = nullptr;
};

namespace detail {

// g++ objects to its own frames below, if they hold a type from an anonymous namespace.
#pragma GCC diagnostic push
#ifndef __clang__
#pragma GCC diagnostic ignored "-Wsubobject-linkage"
#endif

struct Starter {
  static Task& launch(Simulation& simulation, std::coroutine_handle<> frame, const char* function,
                      Grant* passed);
  static void rename(Task& task, std::string_view name);

  [[gnu::always_inline]] static Task& launch(Simulation& simulation, Unstarted& process,
                                             std::string_view name) {
    process.require_frame();
    Task& task = launch(simulation, process.frame, process.name, process.passed);
    process.frame = nullptr;
    *process.task_of_promise = &task;
    if (!name.empty()) rename(task, name);
    return task;
  }

  template <class Result>
  static ProcessHandle<Result> start(Simulation& simulation, Process<Result>& process,
                                     std::string_view name) {
    if constexpr (std::is_void_v<Result>) {
      return {launch(simulation, process.unstarted_, name), nullptr};
    } else {
      process.unstarted_.require_frame();
      const char* const function = process.unstarted_.name;
      auto slot = std::allocate_shared<std::optional<Result>>(BlockAllocator<std::byte>());
      Process<> whole = keep_result(std::move(process), slot);
      whole.unstarted_.name = function;
      return {launch(simulation, whole.unstarted_, name), std::move(slot)};
    }
  }

  template <class Result>
  static Process<> keep_result(Process<Result> process, ResultSlot<Result> slot) {
    Result result = co_await std::move(process);
    slot->emplace(std::move(result));
  }

  template <class Lambda>
  static Process<> script(Lambda lambda) {
    Script body = lambda();
    co_await std::move(body.process_);
  }
};

#pragma GCC diagnostic pop

}  // namespace detail

/// Has the process begin at this instant, after what is already due. The simulation owns it from
/// now on. `name` is for error messages; without it, the name of its function serves.
template <class Result>
ProcessHandle<Result> start(Simulation& simulation, Process<Result> process,
                            std::string_view name = {}) {
  return detail::Starter::start(simulation, process, name);
}

/// Starts a lambda such as `[&]() -> Script { ... }`, and keeps it for as long as it runs.
template <std::invocable Lambda>
  requires std::same_as<std::invoke_result_t<Lambda&>, Script>
ProcessHandle<> start(Simulation& simulation, Lambda lambda, std::string_view name = "script") {
  return start(simulation, detail::Starter::script(std::move(lambda)), name);
}

/// How many have been started and have not ended. After `Stop::drained` they wait in vain.
[[nodiscard]] std::size_t live_processes(Simulation& simulation);

}  // namespace saltus
