#pragma once

#include <concepts>
#include <utility>

#include "saltus/process/detail/wait.hpp"

namespace saltus {
namespace detail {

class [[nodiscard("a wait does nothing without co_await")]] SignalWait final : public ListedWait {
 public:
  explicit SignalWait(Link& list) : list_(&list) {}

  void enlist() override { list_->append(*this); }
  void take() const {}

 private:
  Link* list_;
};

class ConditionBase : public ListedWait {
 public:
  /// With no list, the simulation watches it.
  explicit ConditionBase(Link* list) : list_(list) {}

  void enlist() final;
  void take() const {}

  /// Nudges the processes whose conditions hold. Each is asked again when its turn comes.
  static void review(const Link& list);

 private:
  Link* list_;
};

template <class Predicate>
class [[nodiscard("a wait does nothing without co_await")]] Condition final : public ConditionBase {
 public:
  Condition(Link* list, Predicate predicate)
      : ConditionBase(list), predicate_(std::move(predicate)) {
    require_trivial_predicate<Predicate>();
  }

  bool try_now() override { return !task().is_paused() && predicate_(); }

 private:
  Predicate predicate_;
};

}  // namespace detail

/// Wakes the processes that are waiting for it. It has no memory: one that comes later waits for
/// the next notice. If it is destroyed, they go on waiting.
class Signal {
 public:
  Signal() = default;
  Signal(const Signal&) = delete;
  Signal& operator=(const Signal&) = delete;
  ~Signal();

  /// Waits for the next notice.
  detail::SignalWait wait() { return detail::SignalWait(waiters_); }

  /// As `saltus::wait_until`, but `condition` is asked only at the start and after each notice, so
  /// waiting costs nothing.
  template <std::predicate Predicate>
  detail::Condition<Predicate> wait_until(Predicate condition) {
    return {&conditions_, std::move(condition)};
  }

  /// Wakes all who `wait()`, in the order they came. They go on later in this instant.
  void notify_all();

  /// Wakes the first who `wait()`s and is not preempted. False if there is none.
  bool notify_one();

 private:
  detail::Link waiters_;
  detail::Link conditions_;
};

/// Waits until `condition()` holds. It is asked at the start and whenever an instant has settled,
/// whoever changed what it reads, and it still holds when the process goes on.
template <std::predicate Predicate>
detail::Condition<Predicate> wait_until(Predicate condition) {
  return {nullptr, std::move(condition)};
}

}  // namespace saltus
