#include "saltus/process/signal.hpp"

#include "process/runtime.hpp"

namespace saltus {
namespace detail {

void ConditionBase::enlist() {
  if (list_ != nullptr) {
    list_->append(*this);
  } else {
    Runtime::of(task().scheduler).watch_condition(*this);
  }
}

void ConditionBase::review(const Link& list) {
  list.for_each<ConditionBase>([](ConditionBase& condition) {
    try {
      if (!condition.try_now()) return;
    } catch (...) {  // NOLINT(bugprone-empty-catch): asked again, it fails in its process's name.
    }
    condition.task().nudge();
  });
}

}  // namespace detail

Signal::~Signal() {
  for (const detail::Link* list : {&waiters_, &conditions_}) {
    while (!list->is_alone()) list->next()->unlink();
  }
}

void Signal::notify_all() {
  while (!waiters_.is_alone()) static_cast<detail::SignalWait*>(waiters_.next())->complete();
  detail::ConditionBase::review(conditions_);
}

bool Signal::notify_one() {
  auto* const first = waiters_.find<detail::SignalWait>(
      [](const detail::SignalWait& wait) { return !wait.task().is_paused(); });
  if (first != nullptr) first->complete();
  detail::ConditionBase::review(conditions_);
  return first != nullptr;
}

}  // namespace saltus
