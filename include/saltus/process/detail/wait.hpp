#pragma once

#include <concepts>
#include <coroutine>
#include <type_traits>
#include <utility>

#include "saltus/process/detail/task.hpp"

namespace saltus::detail {

/// Something that a process waits for, alone or among others. It may be moved until it is attached.
///
/// A wait is decided at one stroke: whatever completes it hands over the item or units, and its
/// rivals are withdrawn there and then. An interrupt that comes after that is kept for the next
/// wait. So nothing that was handed over has to be taken back.
///
/// Each kind also has `take()`, which gives its result, and may have `try_at_first(task)`: a
/// quicker `try_now` for when it is alone, not yet attached, and its process is not paused. Any
/// call here may come in the middle of an allotment, except `try_now` and `enlist`.
class Wait {
 public:
  /// Whether completing it moves items, units or amounts.
  static constexpr bool transfers = false;
  /// Whether withdrawing it would destroy the only copy of something.
  static constexpr bool owns_the_only_copy = false;

  Wait() {}
  Wait(Wait&& /*other*/) noexcept {}
  Wait& operator=(Wait&&) = delete;

  void attach(Task& task, Wait* parent) {
    task_ = &task;
    parent_ = parent;
  }
  Task& task() const { return *task_; }

  /// Does what is waited for, if that can be done at once. It may be asked again while enlisted.
  virtual bool try_now() { return false; }
  virtual void enlist() = 0;
  /// Harmless if it is not enlisted.
  virtual void withdraw() = 0;
  /// Its process has been preempted, or restored.
  virtual void pause(bool /*lose_work*/) {}
  virtual void resume() {}

  void complete(bool even_if_paused = false) {
    withdraw();
    announce(even_if_paused);
  }

  /// As `complete`, for a wait that has nothing left to withdraw.
  void announce(bool even_if_paused = false) {
    if (parent_ != nullptr) [[unlikely]] {
      parent_->part_completed(*this, even_if_paused);
    } else {
      task_->end_wait(even_if_paused);
    }
  }

 protected:
  ~Wait() = default;

 private:
  virtual void part_completed(Wait& /*part*/, bool /*even_if_paused*/) {}

  // Set by `attach`, which a wait that is over at once never needs.
  Task* task_;
  Wait* parent_;
};

/// A wait in a list.
class ListedWait : public Wait, public Link {
 public:
  ListedWait() = default;
  ListedWait(ListedWait&&) = default;

  void withdraw() override { unlink(); }

 protected:
  ~ListedWait() = default;
};

/// The wait for something that is not one itself, such as a process's handle, is its `as_wait()`.
/// A public type keeps that private, and has this as a friend.
struct WaitAccess {
  template <class Given>
  static auto of(const Given& given) -> decltype(given.as_wait()) {
    return given.as_wait();
  }
};

template <class Given>
concept GivesWait = requires(const Given& given) { WaitAccess::of(given); };

template <class Given>
concept Waitable = std::derived_from<Given, Wait> || GivesWait<std::remove_cvref_t<Given>>;

template <Waitable Given>
auto make_wait(Given&& given) {
  if constexpr (std::derived_from<Given, Wait>) {
    return std::forward<Given>(given);
  } else {
    return WaitAccess::of(given);
  }
}

template <class Given>
using WaitFor = decltype(make_wait(std::declval<Given>()));

/// g++ 12 destroys the members of an aggregate or a closure twice, if it is a temporary in a
/// `co_await` expression. So a function that is called in one takes neither unless that is
/// harmless.
template <class Predicate>
constexpr void require_trivial_predicate() {
  static_assert(std::is_trivially_destructible_v<Predicate>,
                "a condition, filter or cost must be trivially destructible: capture by reference");
}

/// `Held` is a wait, or a reference to one that is a temporary of the same `co_await` expression.
template <class Held>
class Awaiter {
 public:
  Awaiter(Task& task, Held&& wait) : task_(task), wait_(std::forward<Held>(wait)) {}
  Awaiter(const Awaiter&) = delete;
  Awaiter& operator=(const Awaiter&) = delete;

  bool await_ready() {
    if (task_.is_hindered()) [[unlikely]] {
      task_.check_before_waiting();
    } else if constexpr (requires { wait_.try_at_first(task_); }) {
      if (wait_.try_at_first(task_)) [[likely]] {
        return true;
      }
      wait_.attach(task_, nullptr);
      return false;
    }
    wait_.attach(task_, nullptr);
    return wait_.try_now();
  }
  void await_suspend(std::coroutine_handle<> /*self*/) { task_.wait_for(wait_); }
  auto await_resume() {
    task_.check_after_waiting();
    return wait_.take();
  }

 private:
  Task& task_;
  Held wait_;
};

}  // namespace saltus::detail
