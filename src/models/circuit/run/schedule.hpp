#pragma once

#include <array>
#include <cstddef>

#include "models/circuit/logic.hpp"
#include "models/circuit/ticks.hpp"
#include "saltus/kernel/detail/event_calendar.hpp"

namespace saltus::circuit {

using EventCalendar = detail::EventCalendar<Tick>;

/// The changes that are on their way. Gates of a type that respond at one instant are mostly due at
/// one time too, so they share a timer, and the calendar sorts a few batches instead of a crowd of
/// ties. A cancelled change leaves its batch at once, and an empty batch the calendar.
class Schedule {
 public:
  /// Lives in its gate. While it is due, it is in a ring with its batch.
  struct Change {
    [[nodiscard]] bool is_due() const { return next != nullptr; }

    Change* previous = nullptr;
    Change* next = nullptr;
    Tick time = 0;
  };

  explicit Schedule(EventCalendar& calendar) : calendar_(calendar) {}

  /// For a change that is not due. The time is moved to the end of its time step, if there are any.
  void add(Change& change, Tick time, GateType type) {
    change.time = calendar_.snap(time);
    Batch*& batch = latest_[index(type)];
    if (batch == nullptr || !batch->is_scheduled() ||
        EventCalendar::time_of(*batch) != change.time) {
      batch = batches_.take();
      batch->previous = batch->next = batch;
      calendar_.schedule(*batch, change.time);
    }
    change.previous = batch->previous;
    change.next = batch;
    batch->previous->next = &change;
    batch->previous = &change;
  }

  /// For a change that is due.
  void cancel(Change& change) {
    change.previous->next = change.next;
    change.next->previous = change.previous;
    if (change.previous == change.next) {
      auto* batch = static_cast<Batch*>(change.next);
      calendar_.cancel(*batch);
      batches_.give_back(batch);
    }
    change.next = nullptr;
  }

  /// For a timer of the calendar that has no action. Calls `arrive(change)`, which may add changes
  /// but not cancel any, for at most `most` of its changes. The rest are then next on the calendar.
  template <class Arrive>
  void fire(detail::Timer& timer, std::uint64_t most, Arrive arrive) {
    auto& batch = static_cast<Batch&>(timer);
    Change* change = batch.next;
    for (; change != &batch && most > 0; --most) {
      Change& arriving = *change;
      change = arriving.next;
      arriving.next = nullptr;
      arrive(arriving);
    }
    if (change == &batch) {
      batches_.give_back(&batch);
      return;
    }
    batch.next = change;
    change->previous = &batch;
    calendar_.schedule(batch, calendar_.now(), Phase::early);
  }

 private:
  struct Batch : detail::Timer, Change {};

  EventCalendar& calendar_;
  detail::Pool<Batch> batches_;
  std::array<Batch*, timed_types> latest_{};
};

}  // namespace saltus::circuit
